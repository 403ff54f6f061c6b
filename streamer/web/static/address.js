// What a page shows is in its address, so that a reload, a shared link and Back all return to it.

const query = () => new URLSearchParams(location.hash.split("?")[1]);

export const recalled = (name) => query().get(name) ?? "";
export const recalledCount = (name) => Math.max(0, Number.parseInt(recalled(name), 10) || 0);

/** Notes part of the view in the address, without a new step for Back. A blank value is dropped. */
export function remember(name, value) {
  const noted = query();
  if (value) noted.set(name, value);
  else noted.delete(name);
  const path = location.hash.split("?")[0] || "#/";
  history.replaceState(null, "", `${noted}` ? `${path}?${noted}` : path);
}

/** Draws the page again with fresh data, and leaves it scrolled as it is. */
export const redraw = () => dispatchEvent(new Event("redraw"));
