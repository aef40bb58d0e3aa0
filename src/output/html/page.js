// Sorts, filters and pages the items in #list and #rest by their data attributes. An item is kept
// as a string of HTML until it is shown, so that a page with thousands of items stays responsive.
const PAGE = 100;
const form = document.querySelector("form");
const list = document.getElementById("list");
const more = document.getElementById("more");
const lines = Array.from(list.children, (node) => node.outerHTML).concat(
  document.getElementById("rest").text.split("\n").filter(Boolean),
);
const NAMED = { amp: "&", quot: '"', lt: "<", gt: ">", nbsp: "\u00a0" };
const unescaped = (text) =>
  text.replace(/&(#?)(\w+);/g, (_, number, code) => (number ? String.fromCodePoint(code) : NAMED[code]));
const items = lines.map((html, place) => {
  const data = html.matchAll(/ data-(\w+)="([^"]*)"(?=[ >])/g);
  const pairs = Array.from(data, ([, key, value]) => [key, unescaped(value)]);
  return { ...Object.fromEntries(pairs.reverse()), html, place };
});
let limit = PAGE;

function show() {
  const { words, least, most, order } = form.elements;
  const wanted = words.value.trim();
  const [key, direction] = order.value.split(" ");
  const found = items.filter(
    (item) =>
      item.words.includes(wanted) &&
      +item.edges >= +least.value &&
      (most.value === "" || +item.edges <= +most.value),
  );
  found.sort((a, b) => direction * (a[key] - b[key]) || a.place - b.place);
  const shown = found.slice(0, limit).map((item) => item.html);
  list.innerHTML = shown.join("");
  more.hidden = found.length <= limit;
  const [some, all] = [shown, found].map((nodes) => nodes.length.toLocaleString("en"));
  form.querySelector("output").value = `Showing ${some} of ${all}`;
}

form.addEventListener("submit", (event) => event.preventDefault());
form.addEventListener("input", () => {
  limit = PAGE;
  show();
});
more.addEventListener("click", () => {
  limit += Math.max(PAGE, limit);
  show();
});
form.hidden = false;
show();
