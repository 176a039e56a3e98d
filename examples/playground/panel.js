// What the panels share: their controls, their line to the worker, and their progress.

const worker = new Worker("worker.js", { type: "module" });
const listeners = new Map();
worker.onmessage = ({ data }) => listeners.get(data.id)(data);
let jobs = 0;

export const brief = (value) => String(Number(value.toPrecision(3)));

function verdictOf({ status, certificate, iterations }, time) {
  const kind = certificate.kind.replace(/[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`);
  return `${status} after ${iterations} iterations and ${brief(time)} ms; ${kind} ${certificate.value.toExponential(0)}.`;
}

export class Panel {
  constructor(id) {
    this.section = document.getElementById(id);
    this.section.append(document.querySelector("template").content.cloneNode(true));
    this.form = this.section.querySelector("form");
    this.fields = this.form.elements;
    this.output = this.section.querySelector("output");
    this.section.querySelector("footer button").onclick = () => this.cancel();
  }

  all(selector) {
    return [...this.section.querySelectorAll(selector)];
  }

  cancel() {
    worker.postMessage({ id: this.current });
  }

  show(state, text) {
    this.section.dataset.state = state;
    this.output.textContent = text;
  }

  /** Starts a job in place of the last one. `draw` gets its result, and may return a remark. */
  run(job, input, draw) {
    this.cancel();
    const id = ++jobs;
    this.current = id;
    this.show("running", "Solving…");
    listeners.set(id, ({ progress, result, error, time, isCancelled }) => {
      if (!progress) listeners.delete(id);
      if (id !== this.current) return;
      if (progress) {
        const digits = -Math.log10(progress.certificate);
        this.section.querySelector("progress").value = Math.min(Math.max(digits / 8, 0), 1);
        return this.show("running", `Iteration ${progress.iteration}`);
      }
      if (isCancelled) return this.show("cancelled", "Cancelled.");
      if (error) return this.show("failed", error);
      const remark = draw(result);
      if (id === this.current)
        this.show(
          "done",
          [
            remark,
            result.status && verdictOf(result, time).replace(/^./, (first) => first.toUpperCase()),
            ...(result.notes ?? []),
            ...(result.warnings ?? []),
          ]
            .filter(Boolean)
            .join(" "),
        );
    });
    worker.postMessage({ id, job, input });
  }

  /** Updates now, and whenever a control moves. */
  follow(update) {
    this.form.oninput = update;
    update();
  }

  /** For a file that is chosen, or dropped anywhere on the panel. */
  onFile(open) {
    const { section, fields } = this;
    const take = (file) =>
      file && open(file).catch((error) => this.show("failed", `${file.name}: ${error.message}`));
    fields.file.oninput = (event) => {
      event.stopPropagation();
      take(fields.file.files[0]);
    };
    section.ondragover = (event) => {
      event.preventDefault();
      section.classList.add("dropping");
    };
    section.ondragleave = () => section.classList.remove("dropping");
    section.ondrop = (event) => {
      event.preventDefault();
      section.classList.remove("dropping");
      fields.file.files = event.dataTransfer.files;
      take(event.dataTransfer.files[0]);
    };
  }
}
