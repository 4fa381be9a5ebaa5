// The engraved lead sheet: marks the bar that is playing, and seeks to a bar on a click.

// In staff heights: the mark takes in the chord symbols above and low notes below.
const MARK_ABOVE = 1.1;
const MARK_BELOW = 0.5;

class Sheet {
  /** For each engraved measure, its group in each layout. With repeat signs, it is played several times. */
  #groups = [];
  #current;

  /** `onPick` gets the playing of a measure that is nearest to the cursor, and the click. */
  constructor(onPick) {
    this.onPick = onPick;
    element("sheet").addEventListener("click", (event) => {
      const group = event.target.closest(".measure");
      const playings = song.measures.filter(({ index }) => this.#groups[index]?.includes(group));
      if (playings.length) this.onPick(nearest(playings, player.seconds), event);
    });
  }

  /** Takes up the markup that is in the page now. */
  show() {
    this.#groups = [];
    for (const layout of element("sheet").children) {
      layout.querySelectorAll(".measure").forEach((group, index) => {
        (this.#groups[index] ??= []).push(group);
        this.#addBarArea(group);
      });
    }
    this.#current = undefined;
  }

  groupsOf(measure) {
    return this.#groups[measure?.index] ?? [];
  }

  mark(measure) {
    if (measure === this.#current) return;
    for (const group of this.groupsOf(this.#current)) group.classList.remove("current");
    for (const group of this.groupsOf(measure)) group.classList.add("current");
    this.#turnPage(this.#current, measure);
    this.#current = measure;
  }

  /** In a pane of its own it always follows. Otherwise only for a reader who has the last bar in view. */
  #turnPage(last, next) {
    const pane = element("sheet");
    const isPane = pane.scrollHeight > pane.clientHeight + 1 && getComputedStyle(pane).overflowY === "auto";
    if (isPane ? !last && pane.scrollTop : element("scroller").getBoundingClientRect().bottom > 0) return;
    const [lastBox, nextBox] = [last, next].map((measure) =>
      this.groupsOf(measure).map((group) => group.getBoundingClientRect()).find((box) => box.height),
    );
    if (!nextBox) return;
    if (isPane) {
      const { top, bottom, height } = pane.getBoundingClientRect();
      const above = Math.max(0, Math.min(0.25 * height, (height - nextBox.height) / 2));
      if (nextBox.top < top || nextBox.bottom > bottom) pane.scrollBy({ top: nextBox.top - top - above });
    } else if (lastBox && lastBox.top <= innerHeight && (nextBox.bottom >= 0.8 * innerHeight || nextBox.top < 0 && lastBox.top >= 0)) {
      scrollBy({ top: nextBox.top - 0.3 * innerHeight, behavior: "smooth" });
    }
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
