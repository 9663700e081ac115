// Sends what the user does to the server, which holds the study, and shows the state that comes back.

const state = { revision: 0 };
const typed = {}; // values on their way to the server, by key
let waiting = 0; // requests that are not answered yet
let queue = Promise.resolve();
let due = 0; // the revision that has all that was asked

// Requests go one at a time, so that the last move is the last to arrive.
function request(address, body) {
  waiting += 1;
  showAnswer();
  queue = queue.then(async () => {
    try {
      const content = body();
      if (!content) return;
      const response = await fetch(address, { method: "POST", body: content });
      const reply = response.ok ? await response.json() : { refusal: "hybridsize failed. The terminal has more." };
      due = Math.max(due, reply.revision ?? 0);
      refuse(reply.refusal, reply.is_conflict);
    } catch {
      $("#stopped").hidden = false;
    } finally {
      waiting -= 1;
      showAnswer();
    }
  });
  return queue;
}

const act = (action, given = {}) => request(`do/${action}`, () => JSON.stringify(given));

// Moves that come while one is under way are sent together.
let sent = {};
async function set(key, text) {
  typed[key] = text;
  await request("do/set", () => {
    const values = Object.fromEntries(Object.entries(typed).filter(([name, value]) => sent[name] !== value));
    Object.assign(sent, values);
    return Object.keys(values).length && JSON.stringify({ values });
  });
}

function refuse(text, isConflict = false) {
  $("#refusal").hidden = !text;
  $("#refusal span").textContent = text?.replace(/^[a-z]+ /, (word) => word[0].toUpperCase() + word.slice(1));
  for (const button of document.querySelectorAll(".conflict")) button.hidden = !isConflict;
}

// An answer is called proven only if it is the answer to what the page now shows.
function showAnswer() {
  const isBehind = waiting > 0 || state.revision < due;
  if (!isBehind && Object.keys(typed).length) {
    for (const key in typed) delete typed[key];
    sent = {};
    if (state.form) showForm(state.form);
  }
  if (!state.answer) return;
  const { verdict, words } = !$("#stopped").hidden ? { verdict: "failed", words: "Stopped" } : isBehind ? { verdict: "stale", words: "Updating…" } : state.answer;
  Object.assign($("#answer .badge"), { className: `badge ${verdict}`, textContent: words });
  $("#headline").classList.toggle("is-stale", verdict === "stale");
  $("#design-view").classList.toggle("is-stale", isBehind || state.design?.move !== state.move);
  $("[data-do=fetch]").hidden = !state.answer.can_download;
  $("[data-do=pin]").hidden = !state.study.is_pinned && verdict === "failed";
  $("[data-do=pin]").disabled = !state.study.is_pinned && !state.answer.has_design;
}

function showStudy(study) {
  $("#welcome").hidden = !study.is_new;
  $("#study").hidden = $("#actions").hidden = study.is_new;
  $("#file").textContent = study.is_new ? "A new study" : study.file;
  $("#saved").textContent = study.is_new ? "" : study.is_saved ? "Saved" : "Not saved yet";
  $("[data-do=undo]").disabled = !study.can_undo;
  $("[data-do=pin]").textContent = study.is_pinned ? "Unpin" : "Pin to compare";
  $("[data-do=keep]").textContent = study.is_kept ? "Let the plant vary" : "Keep the pinned plant";
  $("[data-do=keep]").hidden = !study.is_pinned && !study.is_kept;
  $("[data-do=describe_load]").hidden = !study.has_load_file;
  $("#in-table").hidden = !study.is_in_table;
  $("#study").classList.toggle("is-in-table", study.is_in_table);
  $("#sample").value = study.sample;
  $("#sites select").value = study.site;
  $("#cautions").replaceChildren(...study.cautions.map((text) => element("p", { className: "warning" }, text)));
}

function showReport({ status, lines }, wasRunning) {
  const words = { running: "Making the report…", done: "The report is ready.", failed: "The run failed." };
  $("#report").hidden = false;
  $("#report b").textContent = status === "running" && lines.length ? `${words.running} ${lines.at(-1)}` : words[status];
  $("#report pre").textContent = lines.join("\n");
  $("#report details").open = status === "failed";
  $("#report progress").hidden = status !== "running";
  $("#report a").hidden = status !== "done";
  $("[data-do=run]").disabled = status === "running";
  if (status === "done" && wasRunning) open("report", "_blank"); // a browser may refuse, so the link stays
}

// The server's templates have escaped every name in this HTML.
function showView(holder, html) {
  holder.style.minHeight = html ? `${holder.offsetHeight}px` : ""; // so that the page does not jump meanwhile
  holder.innerHTML = html;
  activate(holder);
  setTimeout(() => (holder.style.minHeight = ""), 1000);
}

function showStep() {
  const links = [...document.querySelectorAll("#study nav a")];
  const current = links.find((link) => link.hash === location.hash) ?? links.at(-1);
  const next = links[links.indexOf(current) + 1];
  for (const link of links) link.ariaCurrent = link === current ? "step" : null;
  for (const part of document.querySelectorAll("[data-step]")) {
    part.classList.toggle("is-elsewhere", !part.dataset.step.split(" ").includes(current.hash.slice(1)));
  }
  Object.assign($("#next"), { hidden: !next, href: next?.hash, textContent: `Next: ${next?.lastChild.data}` });
  if (current.hash === "#place" && !countries && !state.study.is_new) loadMap();
  showMap();
}

function show(news) {
  const wasRunning = state.report?.status === "running";
  Object.assign(state, news);
  if (news.sites) {
    $("#sites select").replaceChildren(...news.sites.map((name) => new Option(name, name)));
    $("#sites").hidden = news.sites.length < 2;
  }
  if (news.study || news.sites) showStudy(state.study);
  if (news.form) showForm(news.form);
  if (news.answer?.html) $("#headline").innerHTML = news.answer.html;
  if (news.report) showReport(news.report, wasRunning);
  if ("weather" in news) showView($("#weather-view"), news.weather);
  if ("load" in news) showView($("#load-view"), news.load);
  if (news.design) showView($("#design-view"), news.design.html);
  showAnswer();
  if (news.form || news.study) showStep();
}

async function follow() {
  for (;;) {
    const news = await fetch(`state/${state.revision}`).then((response) => response.json()).catch(() => null);
    $("#stopped").hidden = !!news;
    if (news) show(news);
    else showAnswer(), await new Promise((resume) => setTimeout(resume, 3000));
  }
}

function upload(drop, file) {
  const mostMb = drop.querySelector("input").dataset.mostMb;
  if (file?.size > mostMb * 1e6) refuse(`${file.name} is over ${mostMb} MB. Copy it into the study's folder, and type its name under More.`);
  else if (file) request(`upload/${drop.dataset.kind}?name=${encodeURIComponent(file.name)}`, () => file);
}

for (const button of document.querySelectorAll("[data-do]")) {
  button.onclick = () => {
    if (button.dataset.do === "start") location.hash = "place";
    act(button.dataset.do, JSON.parse(button.dataset.given ?? "{}"));
  };
}
for (const drop of document.querySelectorAll(".drop")) {
  drop.onchange = ({ target }) => (upload(drop, target.files[0]), (target.value = ""));
  drop.ondragover = drop.ondragleave = (event) => drop.classList.toggle("is-over", event.type === "dragover");
  drop.ondrop = (event) => (drop.classList.remove("is-over"), upload(drop, event.dataTransfer.files[0]));
}
// A file that is dropped beside its place must not take the page's.
for (const type of ["dragover", "drop"]) addEventListener(type, (event) => event.preventDefault());
$("#sample").onchange = ({ target }) => target.value && act("use_sample", { name: target.value });
$("#sites select").onchange = ({ target }) => act("choose_site", { name: target.value });
$("#parts").onchange = ({ target, currentTarget }) => {
  const others = currentTarget.dataset.system.split("-").filter((part) => part !== target.value);
  currentTarget.dataset.system = [...others, ...(target.checked ? [target.value] : [])].join("-");
  set("systems", `[${currentTarget.dataset.system}]`);
};
$("#convert").onsubmit = (event) => {
  event.preventDefault();
  act("convert", Object.fromEntries(new FormData(event.target)));
};
addEventListener("hashchange", () => (showStep(), scrollTo(0, 0)));
follow();
