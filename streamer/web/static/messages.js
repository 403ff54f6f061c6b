// One message at a time, held in view wherever the page is scrolled to.

import { h, show } from "./dom.js";
import { problem } from "./parts.js";

const box = document.querySelector("#messages");

export const dismiss = () => show(box);

function display(message) {
  show(box, message, h("button.link", { onclick: dismiss, "aria-label": "Dismiss" }, "×"));
}

export const tell = (...content) => display(h("p.notice", {}, content));
export const complain = (error) => display(problem(error));
