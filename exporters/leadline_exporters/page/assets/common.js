// The song, and small helpers. Times are in seconds; every list of events is sorted by `start`.

const element = (id) => document.getElementById(id);
const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

const song = {};
takeSong(JSON.parse(element("data").textContent));

/** Takes in some or all of the song's fields, as page_data.py gives them. */
function takeSong(data) {
  Object.assign(song, data);
  // A chords CSV may end before the recording that it was exported with.
  song.duration = Math.max(song.duration, song.recording?.seconds ?? 0);
  song.downbeats = song.beats.filter((beat) => beat.place === 1);
  for (const part of ["melody", "notes"].filter((name) => name in data)) {
    song[part] = data[part].map(([start, end, pitch, velocity]) => ({ start, end, pitch, velocity }));
  }
  if (!("recording" in data)) return;
  const { outlineRateHz, peaks, rms } = data.recording ?? {};
  song.outline = data.recording && { rateHz: outlineRateHz, peaks: fromBase64(peaks), rms: fromBase64(rms) };
}

function create(tag, text = "", properties = {}) {
  return Object.assign(document.createElement(tag), { textContent: text }, properties);
}

function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

function fromBase64(text) {
  const characters = atob(text);
  const bytes = new Uint8Array(characters.length);
  for (let index = 0; index < bytes.length; index++) bytes[index] = characters.charCodeAt(index);
  return bytes;
}

/** The index of the last event that starts at or before a time; -1 if there is none. */
function indexAt(events, seconds) {
  let low = 0;
  let high = events.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (events[middle].start <= seconds) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

function eventAt(events, seconds) {
  const event = events[indexAt(events, seconds)];
  return event && seconds < event.end ? event : undefined;
}

/** The event that starts nearest to a time. */
function nearest(events, seconds) {
  const index = indexAt(events, seconds);
  const [before, after] = [events[index], events[index + 1]];
  return !before || (after && after.start - seconds < seconds - before.start) ? after : before;
}

function formatTime(seconds, decimals = 0) {
  const scale = 10 ** decimals;
  const cut = Math.floor(seconds * scale + 1e-6) / scale;
  return `${Math.floor(cut / 60)}:${(cut % 60).toFixed(decimals).padStart(decimals ? decimals + 3 : 2, "0")}`;
}

const withSigns = (text) => text.replaceAll("#", "♯").replaceAll("b", "♭");

function pitchClass(name) {
  const sharps = name.split("#").length - name.split("b").length;
  return ("C D EF G A B".indexOf(name[0]) + sharps + 12) % 12;
}

function pitchName(pitch) {
  return withSigns("C C# D Eb E F F# G Ab A Bb B".split(" ")[pitch % 12]) + (Math.floor(pitch / 12) - 1);
}

const NO_CHORD = { root: "", quality: "no_chord", bass: "" };
const isInverted = ({ root, bass }) => Boolean(bass) && pitchClass(bass) !== pitchClass(root);

function chordName({ root, quality, bass }) {
  if (!root) return "N.C.";
  const slash = isInverted({ root, bass }) ? `/${bass}` : "";
  return withSigns(root + song.shapes[quality].suffix + slash);
}

/** The root gives the hue, which an inversion turns a little. Minor thirds are darker, sevenths greyer. */
function chordColour({ root, quality, bass }, variable = (name) => `var(${name})`) {
  if (!root) return variable("--border");
  const { semitones } = song.shapes[quality];
  const lightness = `calc(${variable("--chord-lightness")} - ${semitones.includes(3) ? 0.08 : 0})`;
  const chroma = `calc(${variable("--chord-chroma")} * ${semitones.length === 3 ? 1 : 0.65})`;
  const hue = 245 + 30 * pitchClass(root) + (isInverted({ root, bass }) ? 20 : 0);
  return `oklch(${lightness} ${chroma} ${hue % 360})`;
}

function listenForDrops(onFiles) {
  for (const type of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(type, (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      document.body.classList.toggle("dropping", type === "dragover");
      if (type === "drop") onFiles([...event.dataTransfer.files]);
    });
  }
}

function showMessage(text) {
  element("message").textContent = text;
}
