// Plays the recording and the synthesised parts on one clock, so that they agree to the sample.

const START_DELAY_SECONDS = 0.05;
// A hidden tab may run its timers only once a second.
const LOOK_AHEAD_SECONDS = 1.5;
const SCHEDULE_EVERY_MS = 200;
const RECORDING_GAIN = 0.6;

class Player {
  playing = false;
  gains = { recording: 0, click: 0, chords: 0, melody: 0 };
  #position = 0;
  #context;
  #synth;
  #master;
  #recording;
  /** From a start to the next stop: the context's time of the song's 0, and the parts' outputs. */
  #run;

  constructor(onChange) {
    this.onChange = onChange;
  }

  /** The time that is being heard. */
  get seconds() {
    if (!this.#run) return this.#position;
    const heard = this.#context.currentTime - (this.#context.outputLatency || 0) - this.#run.origin;
    return clamp(heard, this.#position, song.duration);
  }

  async play() {
    if (this.#position >= song.duration) this.#position = 0;
    this.playing = true;
    this.onChange();
    if (!this.#context) this.#openContext();
    const [buffer] = await Promise.all([this.#recording, this.#context.resume()]);
    if (this.playing && !this.#run) this.#start(buffer);
  }

  pause() {
    this.#stop();
    this.playing = false;
    this.onChange();
  }

  seek(seconds) {
    this.#stop();
    this.#position = clamp(seconds, 0, song.duration);
    if (this.playing && this.#position < song.duration) this.play();
    else this.pause();
  }

  setGain(part, gain) {
    this.gains[part] = gain;
    this.#run?.outputs[part].gain.setTargetAtTime(gain, this.#context.currentTime, 0.01);
  }

  /** Browsers allow this only after a click or a key. */
  #openContext() {
    this.#context = new AudioContext();
    this.#synth = new Synth(this.#context);
    this.#master = new DynamicsCompressorNode(this.#context, { threshold: -3, knee: 0, ratio: 20 });
    this.#master.connect(this.#context.destination);
    if (!song.recording) return;
    // Decoding at the recording's own rate takes less memory than at the sound card's.
    this.#recording = new OfflineAudioContext(1, 1, song.recording.sampleRateHz)
      .decodeAudioData(fromBase64(song.recording.mp3).buffer)
      .catch(() => showMessage("This browser could not decode the recording. The other parts still play."));
  }

  #start(buffer) {
    const from = this.#position;
    const origin = this.#context.currentTime + START_DELAY_SECONDS - from;
    const outputs = {};
    for (const [part, gain] of Object.entries(this.gains)) {
      outputs[part] = new GainNode(this.#context, { gain });
      outputs[part].connect(this.#master);
    }
    const source = buffer && new AudioBufferSourceNode(this.#context, { buffer });
    source?.connect(new GainNode(this.#context, { gain: RECORDING_GAIN })).connect(outputs.recording);
    source?.start(origin + from, from);
    // Each part's events still to come, the next one last. What sounds across the start is picked up.
    const queues = Object.entries({ click: song.beats, chords: song.chords, melody: song.melody }).map(
      ([part, events]) => [part, events.filter((event) => event.start >= from || event.end > from).reverse()],
    );
    const timer = setInterval(() => this.#schedule(), SCHEDULE_EVERY_MS);
    this.#run = { origin, outputs, source, queues, timer };
    this.#schedule();
  }

  #schedule() {
    if (this.seconds >= song.duration) return this.pause();
    const { origin, outputs, queues } = this.#run;
    const horizon = this.#context.currentTime - origin + LOOK_AHEAD_SECONDS;
    for (const [part, queue] of queues) {
      while (queue.length && queue.at(-1).start < horizon) {
        const event = queue.pop();
        const start = origin + Math.max(event.start, this.#position);
        this.#synth[part](outputs[part], event, start, origin + event.end);
      }
    }
  }

  #stop() {
    if (!this.#run) return;
    this.#position = this.seconds;
    clearInterval(this.#run.timer);
    this.#run.source?.stop();
    for (const output of Object.values(this.#run.outputs)) output.disconnect();
    this.#run = undefined;
  }
}
