"use strict";
const SHOWN_AT_ONCE = 200;
const ASKED_AGAIN_AFTER = 1500;
const [form, list, more, gaps] = ["query", "results", "more", "gaps"].map(id => document.getElementById(id));
const blankTile = document.getElementById("tile").content.firstElementChild;
const summary = document.querySelector("[role=status]");

let images = [];
let found = [];
let isUnfinished = false;

// The forms of a directory and of a row are those of src/gallery/search_list.rs.
function imagesIn(directories) {
  return directories.flatMap(([directory, base, rows]) =>
    rows.map(([name, number, page, format, width, height, hash, small, isWrapped, enlarged, ownName], index) => ({
      directory, base, name, number, page, format, width, height, hash, small, isWrapped, enlarged, ownName,
      isOneOfSeveral: number > 1 || rows[index + 1]?.[1] > 1,
      key: `${directory}/${name} ${ownName ?? ""}`.toLowerCase(),
    })));
}

// 32x32, 32x, x32 or 32, perhaps after a comparison. One number stands for the longer side.
function sizeTest(text) {
  const parts = /^(<=|>=|<|>)?(\d*)([x×])?(\d*)$/.exec(text);
  if (!parts || !(parts[2] || parts[4])) return null;
  const [, relation = "=", width, cross, height] = parts;
  const holds = (side, wanted) => wanted === "" || relation.includes(side < +wanted ? "<" : side > +wanted ? ">" : "=");
  return image => image.width !== undefined &&
    (cross ? holds(image.width, width) && holds(image.height, height) : holds(Math.max(image.width, image.height), width));
}

// A word is found in a path or in an image's own name, or names a format or a size.
function wordTest(word) {
  const hasSize = /[x×<>]/.test(word) && sizeTest(word);
  return image => image.key.includes(word) || image.format.startsWith(word) || (hasSize && hasSize(image));
}

function search(shownAtFirst = SHOWN_AT_ONCE) {
  const { q, format, size, fold } = form.elements;
  const words = q.value.toLowerCase().split(/\s+/).filter(Boolean);
  const tests = words.map(wordTest);
  if (format.value) tests.push(image => image.format === format.value);
  if (size.value.trim()) tests.push(sizeTest(size.value.toLowerCase().replace(/\s/g, "")) ?? (() => false));
  const named = [];
  const others = [];
  const byHash = new Map();
  let count = 0;
  for (const image of images) {
    if (!tests.every(test => test(image))) continue;
    count++;
    const first = fold?.checked && image.hash && byHash.get(image.hash);
    if (first) {
      first.copies++;
      continue;
    }
    const result = { image, copies: 1 };
    byHash.set(image.hash, result);
    const names = [image.name, image.ownName ?? ""].map(name => name.toLowerCase());
    (words.some(word => names.some(name => name.startsWith(word))) ? named : others).push(result);
  }
  found = named.concat(others);
  const folded = found.length < count ? `, ${found.length.toLocaleString("en")} different` : "";
  summary.textContent = `${count.toLocaleString("en")} of ${images.length.toLocaleString("en")} images${folded}${isUnfinished ? " so far. The archive is still being read…" : ""}`;
  list.replaceChildren();
  showMore(shownAtFirst);
}

// An image's caption, and what else it takes to tell which it is.
function captions({ name, number, ownName, isOneOfSeveral }) {
  if (ownName && isOneOfSeveral) return [ownName, `in ${name}`];
  if (number > 1) return [`${name}, image ${number}`];
  return ownName && !name.includes(ownName) ? [name, ownName] : [name];
}

// A name that may wrap between its words, as in src/gallery/words.rs.
function breakable(name) {
  return name.split(/(?<=[_/,])|(?=\.)|(?<=\p{Ll})(?=\p{Lu})/u).flatMap(word => [word, document.createElement("wbr")]);
}

function tile({ image, copies }) {
  const [name, ...remarks] = captions(image);
  const facts = image.small ? `${image.format} ${image.width}×${image.height}` : "cannot be shown";
  const item = blankTile.cloneNode(true);
  const [link, stage, picture, badge, label] = ["a", ".stage", "img", "b", "bdi"].map(part => item.querySelector(part));
  link.href = image.base + image.page;
  link.title = [`${image.directory}/${image.name}`, image.ownName ?? ""].join("\n").trim();
  label.replaceChildren(...breakable(name));
  if (image.small) {
    show(image, name, picture);
  } else {
    stage.classList.add("damaged");
    stage.textContent = facts;
  }
  if (copies > 1) {
    badge.textContent = `×${copies}`;
    badge.title = `${copies} copies`;
  } else {
    badge.remove();
  }
  for (const line of [...remarks, facts, image.directory]) {
    link.appendChild(document.createElement("small")).textContent = line;
  }
  return item;
}

function show(image, name, picture) {
  picture.src = image.base + image.small;
  picture.alt = name;
  if (image.enlarged) {
    const [width, height] = image.enlarged;
    Object.assign(picture, { width, height, className: Math.max(width, height) < 256 ? "sized sharp" : "sized" });
    picture.style.cssText = `--w:${width};--h:${height}`;
  } else {
    picture.removeAttribute("width");
    picture.removeAttribute("height");
    picture.className = image.isWrapped ? "cut" : "";
  }
}

function showMore(count) {
  const shown = list.children.length;
  list.append(...found.slice(shown, shown + count).map(tile));
  more.hidden = list.children.length >= found.length;
}

function offerFormats(wanted) {
  const select = form.elements.format;
  const formats = new Set(images.map(image => image.format));
  if (wanted) formats.add(wanted);
  select.replaceChildren(select.options[0], ...[...formats].sort().map(format => new Option(format)));
  select.value = wanted;
}

function warn(text) {
  gaps.textContent = text;
  gaps.hidden = !text;
}

function describeGaps({ count, first, isFull }) {
  const others = count > first.length ? ` and ${(count - first.length).toLocaleString("en")} more` : "";
  const unread = count ? `Pictures may be missing from these folders, which could not be read whole: ${first.join(", ")}${others}. ` : "";
  return unread + (isFull ? "There is no room to list all pictures, so some are missing." : "");
}

// A mount gives SO_FAR until it has read the whole tree.
function takeList() {
  isUnfinished = typeof DIRECTORIES === "undefined";
  if (isUnfinished && !window.SO_FAR) return failToLoad();
  images = imagesIn(isUnfinished ? SO_FAR : DIRECTORIES);
  window.SO_FAR = null;
  warn(typeof GAPS === "undefined" ? "" : describeGaps(GAPS));
  offerFormats(form.elements.format.value);
  search(Math.max(SHOWN_AT_ONCE, list.children.length));
  if (isUnfinished) setTimeout(loadList, ASKED_AGAIN_AFTER);
}

function failToLoad() {
  summary.textContent = "";
  warn("The list of pictures could not be read. Load the page again to retry.");
}

// The query keeps a browser from using a list that it has cached.
function loadList() {
  const script = document.createElement("script");
  script.src = `${form.dataset.list}?${Date.now()}`;
  script.onload = () => {
    script.remove();
    takeList();
  };
  script.onerror = failToLoad;
  document.head.append(script);
}

const parameters = new URLSearchParams(location.search);
offerFormats(parameters.get("format") ?? "");
for (const [name, value] of parameters) {
  const field = form.elements.namedItem(name);
  if (field) field[field.type === "checkbox" ? "checked" : "value"] = value;
}
form.onsubmit = event => event.preventDefault();
form.oninput = () => {
  search();
  history.replaceState(null, "", `?${new URLSearchParams(new FormData(form))}`);
};
more.onclick = () => showMore(SHOWN_AT_ONCE);
if (typeof DIRECTORIES === "undefined") {
  isUnfinished = true;
  summary.textContent = "Reading the archive…";
  loadList();
} else {
  takeList();
}
