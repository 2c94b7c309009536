// Talks to the server, and makes the addresses of pages.

const UNREACHABLE = "the console does not answer; is 'provebox serve' still running?";
const LARGEST_UPLOAD_MB = 20;

const withQuery = (path, query) => (query ? `${path}?${new URLSearchParams(query)}` : path);
export const address = (path, query) => withQuery(`/internal/${path}`, query);
export const page = (name, query) => withQuery(`#/${name}`, query);

// Also to the page that is open already, which is then drawn afresh.
export function go(name, query) {
  const before = location.hash;
  location.hash = page(name, query);
  if (location.hash === before) dispatchEvent(new Event("hashchange"));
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

export const get = async (path, query, options) => (await ask(address(path, query), options)).json();

export async function post(path, body = {}) {
  const headers = { "Content-Type": "application/json" };
  return (await ask(address(path), { method: "POST", headers, body: JSON.stringify(body) })).json();
}

// Fetched first, so that a failure is told on the page and is not saved as a report.
export async function download(path, query) {
  const response = await ask(address(path, query));
  const link = document.createElement("a");
  link.download = decodeURIComponent(response.headers.get("Content-Disposition").split("''")[1]);
  link.href = URL.createObjectURL(await response.blob());
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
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
