/** What the page knows of its map besides the cells. PageFacts.cs writes it. */
export const about = JSON.parse(document.getElementById("about").textContent);

export const hasRegimes = about.until === null;
