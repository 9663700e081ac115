// The sections under the summary fold away. What is open is what prints.

const unfolder = element("button", { className: "more" }, "Open all");

unfolder.onclick = () => {
  const opens = unfolder.textContent === "Open all";
  for (const fold of document.querySelectorAll(".fold, .aside")) fold.open = opens;
  unfolder.textContent = opens ? "Close all" : "Open all";
};
document.querySelector(".details-head").append(unfolder);

let remembering; // a browser allows only so many changes of its history in a second
for (const fold of document.querySelectorAll(".fold")) {
  fold.ontoggle = () => {
    drawMaps();
    clearTimeout(remembering);
    remembering = setTimeout(remember);
  };
}
