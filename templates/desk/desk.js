// Conveniences only: every page of the desk works without this script.
"use strict";

const each = (selector, act) => document.querySelectorAll(selector).forEach(act);

document.documentElement.classList.add("scripted");
each("[data-needs-script]", element => (element.hidden = false));
each("[data-without-script]", element => (element.hidden = true));

// A screen reader starts at the outcome of the form that was just sent.
document.getElementById("notice")?.focus();

// A second click on a slow form must not decide the same thing twice.
each("form[method=post]", form =>
  form.addEventListener("submit", event => {
    if (form.ariaBusy) return event.preventDefault();
    form.ariaBusy = "true";
    event.submitter?.classList.add("working");
  }),
);
addEventListener("pageshow", () => {
  each("form[aria-busy]", form => (form.ariaBusy = null));
  each(".working", button => button.classList.remove("working"));
});

// The file input covers the drop zone, so the browser itself takes the dropped files.
each(".drop", zone => {
  const input = zone.querySelector("input");
  for (const type of ["dragenter", "dragleave", "drop"])
    input.addEventListener(type, () => zone.classList.toggle("over", type === "dragenter"));
  input.addEventListener("change", () => {
    const files = [...input.files];
    const tooLarge = files.reduce((sum, file) => sum + file.size, 0) > Number(input.dataset.limit);
    input.setCustomValidity(tooLarge ? input.dataset.tooLarge : "");
    zone.querySelector("output").value = files.map(file => file.name).join(", ");
  });
});

// A preview is of the options that were sent, so it is not to be confirmed under others.
each("form.reading", form =>
  form.addEventListener("input", () => {
    each("[data-unless-edited]", button => (button.disabled = true));
    each("[data-while-edited]", warning => (warning.hidden = false));
  }),
);

each("[data-tick-all]", all =>
  all.addEventListener("change", () => {
    for (const box of all.closest("table").querySelectorAll("tbody [type=checkbox]"))
      box.checked = all.checked;
  }),
);

each("[data-copy]", button =>
  button.addEventListener("click", async () => {
    const field = document.getElementById(button.dataset.copy);
    field.select();
    // The clipboard API exists only on HTTPS and localhost.
    if (navigator.clipboard) await navigator.clipboard.writeText(field.value);
    else document.execCommand("copy");
    button.textContent = button.dataset.copied;
  }),
);

// Each element's text is slow to compute, so the page does not wait for it. It depends on the
// ticked boxes of its form, and an answer to an earlier state of those is dropped.
each("form", form => {
  const ticked = () => [...form.querySelectorAll("[type=checkbox]:checked")].map(box => `&${box.name}=true`).join("");
  const waiting = new Map([...form.querySelectorAll("[data-text-from]")].map(it => [it, it.textContent]));
  async function fill() {
    const asked = ticked();
    waiting.forEach((text, element) => { element.textContent = text; });
    for (const element of waiting.keys()) {
      const answer = await fetch(element.dataset.textFrom + asked).catch(() => null);
      const text = answer?.ok ? (await answer.json()).text : "";
      if (asked !== ticked()) return;
      element.textContent = text;
    }
  }
  form.addEventListener("change", event => event.target.type === "checkbox" && fill());
  fill();
});

each("[data-progress-from]", panel => {
  async function refresh() {
    const answer = await fetch(panel.dataset.progressFrom).catch(() => null);
    if (answer?.status === 401) return location.reload();
    if (answer?.ok) {
      // A session that has ended gets a page, and no JSON.
      const { busy, stage, fraction, remaining } = await answer.json().catch(() => ({}));
      if (!busy) return location.reload();
      const status = panel.querySelector("[role=status]");
      if (status.textContent !== stage) status.textContent = stage;
      panel.querySelector("progress").value = fraction;
      panel.querySelector("[data-remaining]").textContent = remaining;
    }
    setTimeout(refresh, 1000);
  }
  setTimeout(refresh, 500);
});
