// Keeps a staff page in step with what other tablets save. See wizard/revisions.py.

const form = document.getElementById("wizard");
const field = form.elements.revision;
const revision = field.value ? JSON.parse(field.value) : null;

export const isMerged = revision !== null;

const valuesIn = (body, name) => JSON.stringify(body.getAll(name).filter(Boolean).map((each) => each.replaceAll("\r\n", "\n")));

export function countPost() {
  if (!revision) return;
  revision.posts += 1;
  field.value = JSON.stringify(revision);
}

function show(name, values) {
  for (const input of form.querySelectorAll(`[name="${name}"]`)) {
    if (["radio", "checkbox"].includes(input.type)) input.checked = values.includes(input.value);
    else input.value = values[0] ?? "";
  }
}

// Takes the values as they stood after `sent`. True if any came from elsewhere.
export function catchUp(fields, sent) {
  if (!revision || !fields) return false;
  const now = new FormData(form);
  let changed = false;
  for (const [name, { values, stamp }] of Object.entries(fields)) {
    if (JSON.stringify(values) !== valuesIn(sent, name)) {
      // Typed over in the meantime: the old stamp makes the next post a dispute.
      if (valuesIn(now, name) !== valuesIn(sent, name)) continue;
      show(name, values);
      changed = true;
    }
    revision.stamps[name] = stamp;
  }
  field.value = JSON.stringify(revision);
  if (changed) form.dispatchEvent(new Event("change"));
  return changed;
}
