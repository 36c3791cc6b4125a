// Talks to the server. A refusal becomes an Error with the server's own words.

async function request(address, options) {
  let response;
  try {
    response = await fetch(`api/${address}`, options);
  } catch {
    throw Object.assign(new Error("Upriver is not running, so this was not saved."), { isOffline: true });
  }
  if (response.ok) return response.json();
  const { error } = await response.json().catch(() => ({ error: "This page is from an earlier start of Upriver." }));
  throw Object.assign(new Error(error), { isConflict: response.status === 409, isOffline: response.status === 403 });
}

export const get = (name, query = {}) => request(`${name}?${new URLSearchParams(query)}`);

export const post = (name, body = {}) =>
  request(name, { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify(body) });

/** Sends files that belong together, and returns the name of their batch. */
export async function upload(files) {
  const batch = crypto.randomUUID();
  for (const file of files) {
    if (file.size > 2e9) throw new Error(`${file.name} is over 2 GB. Clip the layer to your catchment.`);
    await request(`upload?${new URLSearchParams({ batch, name: file.name })}`, { method: "PUT", body: file });
  }
  return batch;
}
