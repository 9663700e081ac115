// The sections under the summary fold away. What is open is what prints.

const folds = [...document.querySelectorAll(".fold, .aside")];
const unfolder = element("button", { className: "more" }, "Open all");

unfolder.onclick = () => {
  const opens = unfolder.textContent === "Open all";
  for (const fold of folds) fold.open = opens;
  unfolder.textContent = opens ? "Close all" : "Open all";
};
document.querySelector(".details-head").append(unfolder);
for (const fold of folds) fold.ontoggle = drawMaps;
activate(document);
