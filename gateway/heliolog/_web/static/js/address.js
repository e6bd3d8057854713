// The address bar holds what is shown, so that a view can be bookmarked and sent: #/STATION/VIEW?NAME=VALUE

export function address(station, view, values = {}) {
  const search = String(new URLSearchParams(Object.entries(values).filter(([, value]) => value)));
  return `#/${station.id}/${view}${search && "?"}${search}`;
}

export function parseAddress() {
  const [path, search] = location.hash.slice(2).split("?");
  const [id, view] = path.split("/");
  return { id, view, values: Object.fromEntries(new URLSearchParams(search)) };
}

/** Notes a view's new state without drawing it again. */
export function remember(station, view, values) {
  history.replaceState(null, "", address(station, view, values));
}

export const oneOf = (values, wanted) => (values.includes(wanted) ? wanted : values[0]);
