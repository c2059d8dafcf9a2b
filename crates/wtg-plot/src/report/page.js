// Shows the entries a page at a time. Without scripts, all of them are shown.
const PAGE = Number(document.getElementById("entries").dataset.page);
const entries = [...document.querySelectorAll("#entries > details")];
const names = entries.map((entry) => entry.querySelector("b").textContent.toLowerCase());
const search = document.getElementById("search");
const [box, count] = search.children;
const more = document.getElementById("more");
let limit = PAGE;

function show() {
  const wanted = box.value.trim().toLowerCase();
  let found = 0;
  entries.forEach((entry, index) => {
    entry.hidden = !names[index].includes(wanted) || ++found > limit;
  });
  count.textContent = `showing ${Math.min(found, limit)} of ${found}`;
  more.hidden = found <= limit;
}

function reveal(hash) {
  const entry = document.getElementById(hash.slice(1));
  if (entry?.matches("details")) {
    entry.hidden = false;
    entry.open = true;
    entry.scrollIntoView();
  }
}

box.addEventListener("input", () => { limit = PAGE; show(); });
more.addEventListener("click", () => { limit += 5 * PAGE; show(); });
document.addEventListener("click", (event) => reveal(event.target.closest("a")?.getAttribute("href") ?? ""));
addEventListener("hashchange", () => reveal(location.hash));
search.hidden = entries.length <= 10;
show();
reveal(location.hash);
