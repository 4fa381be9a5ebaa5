// The engraved lead sheet: marks the bar that is playing, and seeks to a bar on a click.

// In staff heights: the mark takes in the chord symbols above and low notes below.
const MARK_ABOVE = 1.1;
const MARK_BELOW = 0.5;

class Sheet {
  /** For each of `song.measures`, its group in each layout. */
  #groups = new Map(song.measures.map((measure) => [measure, []]));
  #current;

  constructor(onSeek) {
    for (const layout of element("sheet").children) {
      layout.querySelectorAll(".measure").forEach((group, index) => {
        const measure = song.measures[index];
        this.#groups.get(measure).push(group);
        this.#addBarArea(group);
        group.addEventListener("click", () => onSeek(measure.start));
      });
    }
  }

  mark(measure) {
    if (measure === this.#current) return;
    for (const group of this.#groups.get(this.#current) ?? []) group.classList.remove("current");
    for (const group of this.#groups.get(measure) ?? []) group.classList.add("current");
    this.#turnPage(this.#current, measure);
    this.#current = measure;
  }

  /** For a reader who has scrolled down to the sheet, and has the last bar in view. */
  #turnPage(last, next) {
    if (element("scroller").getBoundingClientRect().bottom > 0) return;
    const [lastBox, nextBox] = [last, next].map((measure) =>
      this.#groups.get(measure)?.map((group) => group.getBoundingClientRect()).find((box) => box.height),
    );
    if (!lastBox || !nextBox || lastBox.top > innerHeight || nextBox.bottom < 0.8 * innerHeight) return;
    scrollBy({ top: nextBox.top - 0.3 * innerHeight, behavior: "smooth" });
  }

  /** Read from the staff lines' paths, "Mx y Lx y": a hidden layout has no boxes to measure. */
  #addBarArea(group) {
    const lines = [...group.querySelectorAll(".staff > path")].map((line) =>
      line.getAttribute("d").match(/-?[\d.]+/g).map(Number),
    );
    if (lines.length < 5) return;
    const [left, top, right] = lines[0];
    const staffHeight = lines[4][1] - top;
    const y = top - MARK_ABOVE * staffHeight;
    const height = lines.at(-1)[1] + MARK_BELOW * staffHeight - y;
    const area = document.createElementNS(group.namespaceURI, "rect");
    const attributes = { class: "bar-area", x: left, y, width: right - left, height, rx: staffHeight / 6 };
    for (const [name, value] of Object.entries(attributes)) area.setAttribute(name, value);
    group.prepend(area);
  }
}
