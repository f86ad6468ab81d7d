// Posting to the server from a script.

const PATIENCE_MS = 15000;
const UPLOAD_PATIENCE_MS = 120000;

// Signing in again changes the token, so the cookie is newer than any copy in the page.
export function csrfToken() {
  return document.cookie.match(/csrftoken=([^;]+)/)?.[1] ?? "";
}

// Resolves to the response, or to null when the server cannot be reached.
export async function post(url, body, { upload = false, keepalive = false } = {}) {
  try {
    return await fetch(url, {
      method: "POST",
      body,
      headers: { "X-CSRFToken": csrfToken() },
      redirect: "manual",
      keepalive,
      signal: AbortSignal.timeout(upload ? UPLOAD_PATIENCE_MS : PATIENCE_MS),
    });
  } catch {
    return null;
  }
}
