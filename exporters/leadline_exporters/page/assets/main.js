// Joins the parts, and takes the user's clicks, keys and files.

const STEP_WITHOUT_BEATS_SECONDS = 2;
// While the song plays, "back" skips the start that has only just gone by.
const BACK_GRACE_SECONDS = 0.4;
const MIDDLE_VOLUME = 70;

const analysed = { chords: song.chords, duration: song.duration };
const player = new Player(showPosition);
const sheet = new Sheet(seek);
const chordLane = new ChordLane((chords) => seek((chords[indexAt(chords, player.seconds) + 1] ?? chords[0]).start));
const timeline = new Timeline({
  onSeek: seek,
  onZoom: (pixelsPerSecond) => chordLane.fitLabels(pixelsPerSecond),
  onView: (view) => chordLane.mark("leading", eventAt(song.chords, view.start)),
});
let animationFrame;
let csvFrames;

function seek(seconds) {
  player.seek(seconds);
  timeline.reveal(player.seconds);
}

function togglePlay() {
  if (player.playing) return player.pause();
  player.play();
  timeline.reveal(player.seconds);
}

function showPosition() {
  const { seconds, playing } = player;
  const chord = eventAt(song.chords, seconds);
  const nextChord = song.chords[indexAt(song.chords, seconds) + 1];
  const beat = song.beats[indexAt(song.beats, seconds)];
  timeline.moveCursor(seconds);
  chordLane.mark("current", chord);
  sheet.mark(eventAt(song.measures, seconds));
  setText(element("clock"), formatTime(seconds, 1));
  setText(element("bar-and-beat"), beat ? `Bar ${beat.bar} · beat ${beat.place}` : `of ${formatTime(song.duration, 1)}`);
  setText(element("chord-now"), chord ? chordName(chord) : "");
  setText(element("chord-next"), nextChord ? `→ ${chordName(nextChord)}` : "");
  element("play").classList.toggle("playing", playing);
  element("play").ariaLabel = playing ? "Pause" : "Play";
  element("scroller").ariaValueNow = seconds.toFixed(playing ? 0 : 2);
  cancelAnimationFrame(animationFrame);
  if (playing) animationFrame = requestAnimationFrame(showPosition);
}

/** Goes to the next or previous event's start, and tells a screen reader what is there. */
function step(events, direction) {
  const from = player.seconds;
  if (!events.length) seek(from + direction * STEP_WITHOUT_BEATS_SECONDS);
  else if (direction > 0) seek(events[indexAt(events, from) + 1]?.start ?? song.duration);
  else seek(events[indexAt(events, from - (player.playing ? BACK_GRACE_SECONDS : 1e-6))]?.start ?? 0);
  const chord = eventAt(song.chords, player.seconds);
  const chordText = chord ? `${chordName(chord)}, ${describeChord(chord)}` : "";
  setText(element("announcement"), `${element("bar-and-beat").textContent}. ${chordText}`);
}

// The mixer

const mixerButton = (part) => document.querySelector(`[data-part="${part}"] button`);

function setPart(part, isOn) {
  const button = mixerButton(part);
  button.ariaPressed = isOn && !button.disabled;
  player.setGain(part, button.ariaPressed === "true" ? (button.nextElementSibling.value / MIDDLE_VOLUME) ** 2 : 0);
}

function enablePart(part, isPresent, isOn) {
  mixerButton(part).disabled = mixerButton(part).nextElementSibling.disabled = !isPresent;
  setPart(part, isOn);
}

for (const part of Object.keys(player.gains)) {
  const button = mixerButton(part);
  button.addEventListener("click", () => setPart(part, button.ariaPressed !== "true"));
  button.nextElementSibling.value = MIDDLE_VOLUME;
  button.nextElementSibling.addEventListener("input", () => setPart(part, true));
}
enablePart("recording", song.recording, true);
enablePart("click", song.beats.length, !song.recording && !song.chords.length && !song.melody.length);
enablePart("melody", song.melody.length, !song.recording);
if (!song.recording) mixerButton("recording").title = "This page was made without the recording";

// The chords, from the analysis or from a CSV

function showChords(chords) {
  const { seconds } = player;
  song.chords = chords;
  song.duration = Math.max(analysed.duration, chords.at(-1)?.end ?? 0);
  enablePart("chords", chords.length, !song.recording || mixerButton("chords").ariaPressed === "true");
  element("csv-bar").hidden = chords === analysed.chords;
  chordLane.show(chords);
  timeline.refresh();
  player.seek(seconds);
}

function showCsv() {
  const input = element("frame-ms");
  if (!input.reportValidity()) return;
  // The field shows the default rounded, which over a whole song would add up.
  const frameMs = input.value === input.defaultValue ? song.csv.frameMs : input.valueAsNumber;
  showChords(mergeFrames(csvFrames, frameMs / 1000));
}

async function openCsv(file) {
  if (!file) return;
  try {
    const { frames, warnings } = readCsvFrames(new Uint8Array(await file.arrayBuffer()));
    csvFrames = frames;
    showMessage(warnings.map((warning) => `${file.name}: ${warning}.`).join(" "));
  } catch (error) {
    return showMessage(`Could not open ${file.name}: ${error.message}`);
  }
  setText(element("csv-name"), file.name);
  if (!element("frame-ms").checkValidity()) element("frame-ms").value = element("frame-ms").defaultValue;
  showCsv();
}

element("frame-ms").defaultValue = Number(song.csv.frameMs.toFixed(2));
element("frame-ms").addEventListener("change", showCsv);
element("open-csv").addEventListener("click", () => element("csv-file").click());
element("csv-file").addEventListener("change", ({ target }) => {
  openCsv(target.files[0]);
  target.value = "";
});
element("close-csv").addEventListener("click", () => {
  showMessage("");
  showChords(analysed.chords);
});
for (const type of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(type, (event) => {
    event.preventDefault();
    document.body.classList.toggle("dropping", type === "dragover");
    if (type === "drop") openCsv(event.dataTransfer.files[0]);
  });
}

// The tooltip

function describePointer(event) {
  const seconds = timeline.secondsAt(event);
  const chord = event.target.closest(".chord") && eventAt(song.chords, seconds);
  const note = event.target.id === "roll" && noteAt(seconds, event.offsetY, event.target.clientHeight);
  if (chord) showTooltip(chordName(chord), describeChord(chord), event);
  else if (note) showTooltip(pitchName(note.pitch), `${(note.end - note.start).toFixed(2)} s`, event);
  else hideTooltip();
}

element("strip").addEventListener("mousemove", describePointer);
element("strip").addEventListener("mouseleave", hideTooltip);
document.addEventListener("scroll", hideTooltip, { capture: true });

// The theme

const prefersDark = matchMedia("(prefers-color-scheme: dark)");

function setTheme(isDark) {
  document.documentElement.dataset.theme = isDark ? "dark" : "light";
  timeline.refresh();
}

prefersDark.addEventListener("change", () => setTheme(prefersDark.matches));
element("theme").addEventListener("click", () => setTheme(document.documentElement.dataset.theme !== "dark"));

// The buttons and the keys

element("play").addEventListener("click", togglePlay);
element("zoom-in").addEventListener("click", () => timeline.zoom(ZOOM_STEP));
element("zoom-out").addEventListener("click", () => timeline.zoom(1 / ZOOM_STEP));
element("zoom-fit").addEventListener("click", () => timeline.zoom(0));

const KEY_ACTIONS = {
  " ": togglePlay,
  arrowleft: (event) => step(event.shiftKey ? song.beats : downbeats, -1),
  arrowright: (event) => step(event.shiftKey ? song.beats : downbeats, 1),
  p: () => step(song.chords, -1),
  n: () => step(song.chords, 1),
  home: () => seek(0),
  end: () => seek(song.duration),
  "+": () => element("zoom-in").click(),
  "=": () => element("zoom-in").click(),
  "-": () => element("zoom-out").click(),
  0: () => element("zoom-fit").click(),
  r: () => mixerButton("recording").click(),
  k: () => mixerButton("click").click(),
  c: () => mixerButton("chords").click(),
  m: () => mixerButton("melody").click(),
  o: () => element("open-csv").click(),
  t: () => element("theme").click(),
  "?": () => element("keys").toggleAttribute("open"),
  escape: hideTooltip,
};

document.addEventListener("keydown", (event) => {
  const key = event.key.toLowerCase();
  const isForControl =
    event.target.matches("[type=number]") ||
    (event.target.matches("[type=range]") && key.length > 1) ||
    (event.target.matches("button, summary") && key === " ");
  if (isForControl || event.ctrlKey || event.metaKey || event.altKey || !Object.hasOwn(KEY_ACTIONS, key)) return;
  event.preventDefault();
  KEY_ACTIONS[key](event);
});
// A button that was clicked with the pointer gives the focus back, so that Space still plays and pauses.
document.addEventListener("click", (event) => {
  if (event.detail) event.target.closest("button, summary")?.blur();
});

setTheme(prefersDark.matches);
showChords(analysed.chords);
// A page of chords alone opens on all of them.
if (!song.recording && !song.beats.length) timeline.zoom(0);
