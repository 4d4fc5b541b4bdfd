// The page's own words, and changing their language without losing what was entered.

export const $ = (id) => document.getElementById(id);
export const say = (key) => $(`say-${key}`).textContent;

export function textsIn(root) {
  const walker = document.createTreeWalker(root, NodeFilter.SHOW_TEXT);
  const texts = [];
  while (walker.nextNode()) texts.push(walker.currentNode);
  return texts;
}

// Taken before any script changes the page, so that they pair up with another language's.
const ownTextsIn = (page) =>
  textsIn(page.body).filter((text) => text.data.trim() && !text.parentElement.closest("noscript"));
const ownTexts = ownTextsIn(document);

export async function changeLanguage(code) {
  const address = `?language=${code}`;
  const html = await (await fetch(address)).text();
  if ($("language").value !== code) return;
  const other = new DOMParser().parseFromString(html, "text/html");
  ownTextsIn(other).forEach((text, place) => (ownTexts[place].data = text.data));
  document.documentElement.lang = other.documentElement.lang;
  document.body.dataset.locale = other.body.dataset.locale;
  history.replaceState(null, "", address + location.hash);
}
