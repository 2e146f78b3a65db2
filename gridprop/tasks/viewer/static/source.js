// Where answers come from: the server or, in a saved page, the page itself.
import { scene } from "./dom.js";
import { decode } from "./packets.js";

export const isLive = !scene.packets;

export async function ask(route, question, signal) {
  const body = JSON.stringify(question);
  const response = await fetch(route, { method: "POST", body, signal }).catch((error) => {
    throw signal?.aborted
      ? error
      : new Error("The server does not answer. Start gridprop view again.");
  });
  if (!response.ok) throw new Error(`The server failed, with status ${response.status}.`);
  if (!response.headers.has("X-Refused")) return response;
  const { field, message } = await response.json();
  throw Object.assign(new Error(message), { field });
}

export async function fetchPacket(question, signal) {
  return decode(await (await ask("maps", question, signal)).arrayBuffer());
}

function bytesOf(text) {
  const letters = atob(text);
  const bytes = new Uint8Array(letters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = letters.charCodeAt(i);
  return bytes.buffer;
}

export function savedPackets() {
  return Promise.all(scene.packets.map((text) => decode(bytesOf(text))));
}
