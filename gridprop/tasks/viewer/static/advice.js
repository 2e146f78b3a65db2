// The best band and time for one place, in a sentence.
import { valueAt } from "./packets.js";
import { state } from "./state.js";
import { twoDigits } from "./text.js";

export const CHANCE = "supported_reliability";
const LEAST_USEFUL_PERCENT = 10;
const NEARLY_AS_GOOD = 0.85; // of the best chance

// The runs of hours that reach `least`. The day goes round.
function runsOf(chances, least) {
  const count = chances.length;
  if (chances.every((each) => each >= least)) return [{ start: 0, chances }];
  const starts = d3
    .range(count)
    .filter((i) => chances[i] >= least && !(chances.at(i - 1) >= least));
  return starts.map((start) => {
    const onward = [...chances.slice(start), ...chances.slice(0, start)];
    return {
      start,
      chances: onward.slice(
        0,
        onward.findIndex((each) => !(each >= least)),
      ),
    };
  });
}

export function adviceOf(packet) {
  const { hour, frequency } = packet?.dimensions ?? {};
  if (hour?.labels.length !== 24 || !hour.held || !frequency?.held) return "";
  const table = frequency.labels.map((band) =>
    hour.labels.map((each) =>
      valueAt(packet, CHANCE, { ...state.at, hour: each, frequency: band }, state.far),
    ),
  );
  const best = d3.max(table.flat());
  if (!(best >= LEAST_USEFUL_PERCENT)) return "No band is likely to get there.";
  const runs = table.flatMap((chances, band) =>
    runsOf(chances, NEARLY_AS_GOOD * best).map((run) => ({ ...run, band })),
  );
  const { start, chances, band } = runs.reduce((a, b) =>
    d3.sum(b.chances) > d3.sum(a.chances) ? b : a,
  );
  const ends = [start, (start + chances.length - 1) % 24].map(twoDigits);
  const when = chances.length === 24 ? "all day" : `${[...new Set(ends)].join(" to ")} UT`;
  return `${frequency.texts[band]}, ${when}, ${Math.round(d3.mean(chances))} % of days`;
}
