// Packets, as packets.py makes them, and single maps out of them.

const MISSING = -32768;

async function unsqueezed(bytes, size) {
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  const planes = new Uint8Array(await new Response(stream).arrayBuffer());
  const whole = new Uint8Array(planes.length);
  let next = 0;
  let sum = 0;
  for (let plane = 0; plane < size; plane++) {
    for (let i = plane; i < whole.length; i += size) {
      sum = (sum + planes[next++]) & 255;
      whole[i] = sum;
    }
  }
  return whole.buffer;
}

export async function decode(buffer) {
  let start = 4 + new DataView(buffer).getUint32(0, true);
  const packet = JSON.parse(new TextDecoder().decode(buffer.slice(4, start)));
  for (const layer of Object.values(packet.layers)) {
    const Codes = layer.step ? Int16Array : Float32Array;
    const bytes = buffer.slice(start, start + layer.bytes);
    layer.codes = new Codes(
      packet.deflated ? await unsqueezed(bytes, Codes.BYTES_PER_ELEMENT) : bytes,
    );
    start += layer.bytes;
  }
  return packet;
}

// Whether the packet has this layer at these labels.
export function covers(packet, name, at) {
  return packet?.layers[name]?.dimensions.every((key) => {
    const { held, at: taken, labels } = packet.dimensions[key];
    return held || taken === at[key] || !labels.includes(at[key]);
  });
}

function firstCode(packet, layer, at) {
  let index = 0;
  for (const name of layer.dimensions) {
    const { held, labels, at: taken } = packet.dimensions[name];
    if (held)
      index = index * labels.length + labels.indexOf(labels.includes(at[name]) ? at[name] : taken);
  }
  return index * packet.grid.rows * packet.grid.columns;
}

function valueOf(layer, code) {
  if (!layer.step) return code;
  return code === MISSING ? NaN : code * layer.step;
}

export function mapOf(packet, name, at) {
  const layer = packet.layers[name];
  const start = firstCode(packet, layer, at);
  const values = new Float32Array(packet.grid.rows * packet.grid.columns);
  for (let i = 0; i < values.length; i++) values[i] = valueOf(layer, layer.codes[start + i]);
  return { grid: packet.grid, values };
}

export function wraps(grid) {
  return grid.columns * grid.step[1] > 359.99;
}

// In columns from the first, and so from -0.5 up.
export function columnOf(grid, lon) {
  const turns = (lon - grid.west + grid.step[1] / 2) / 360;
  return ((turns - Math.floor(turns)) * 360) / grid.step[1] - 0.5;
}

// The nearest, or -1 outside the grid.
export function cellOf(grid, [lat, lon]) {
  const row = Math.round((lat - grid.south) / grid.step[0]);
  const column = Math.round(columnOf(grid, lon));
  return row >= 0 && row < grid.rows && column < grid.columns ? row * grid.columns + column : -1;
}

export function valueAt(packet, name, at, place) {
  const layer = packet.layers[name];
  const cell = cellOf(packet.grid, place);
  return cell < 0 ? NaN : valueOf(layer, layer.codes[firstCode(packet, layer, at) + cell]);
}
