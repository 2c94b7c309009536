// Talks to the server, and makes the addresses of pages.

const UNREACHABLE = "the console does not answer; is 'provebox serve' still running?";
const LARGEST_UPLOAD_MB = 20;

const withQuery = (path, query) => (query ? `${path}?${new URLSearchParams(query)}` : path);
const address = (path, query) => withQuery(`/internal/${path}`, query);
export const page = (name, query) => withQuery(`#/${name}`, query);

// Also to the page that is open already, which is then drawn afresh.
export function go(name, query) {
  const before = location.hash;
  location.hash = page(name, query);
  if (location.hash === before) dispatchEvent(new Event("hashchange"));
}

// How many requests a person is waiting for. The steady asking for the state is not one of them.
export const waiting = { count: 0, changed: () => {} };

async function counted(request) {
  waiting.changed(++waiting.count);
  try {
    return await request();
  } finally {
    waiting.changed(--waiting.count);
  }
}

async function ask(url, options) {
  const response = await fetch(url, options).catch(() => {
    throw new Error(UNREACHABLE);
  });
  if (response.ok) return response;
  const said = await response.json().catch(() => ({}));
  const message = said.error ?? "provebox met an error of its own; its window has the details";
  throw Object.assign(new Error(message), { faults: said.faults ?? [] });
}

export const poll = async (path, options) => (await ask(address(path), options)).json();
export const get = (path, query) => counted(async () => (await ask(address(path, query))).json());

function send(url, type, body) {
  return counted(async () => (await ask(url, { method: "POST", headers: { "Content-Type": type }, body })).json());
}

export const post = (path, body = {}) => send(address(path), "application/json", JSON.stringify(body));
export const postFile = (path, file) => send(address(path, { name: file.name }), "application/octet-stream", file);

// Fetched first, so that a failure is told on the page and is not saved as a report.
export async function download(path, query) {
  const response = await counted(() => ask(address(path, query)));
  const link = document.createElement("a");
  link.download = decodeURIComponent(response.headers.get("Content-Disposition").split("''")[1]);
  link.href = URL.createObjectURL(await response.blob());
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  return `Downloaded ${link.download}.`;
}

export function upload(file) {
  return new Promise((resolve, reject) => {
    if (file.size > LARGEST_UPLOAD_MB * 1e6) {
      throw new Error(`${file.name}: larger than the limit of ${LARGEST_UPLOAD_MB} MB`);
    }
    const reader = new FileReader();
    reader.onload = () => resolve({ name: file.name, base64: reader.result.split("base64,")[1] ?? "" });
    reader.onerror = () => reject(new Error(`${file.name}: it changed or cannot be read; choose it again`));
    reader.readAsDataURL(file);
  });
}
