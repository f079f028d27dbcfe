// The address's fragment is the one record of what is shown, so Back, Forward and a shared link all work alike.

/**
 * @typedef {object} Address
 * @property {string} at the weight of the cut
 * @property {string} label of the selected vertex, or empty
 * @property {string} view "cluster", or empty for the overview if the vertex is in it
 */

/** @returns {Address} */
export function readAddress() {
  const fields = new URLSearchParams(location.hash.slice(1));
  return { at: fields.get("at") ?? "", label: fields.get("label") ?? "", view: fields.get("view") ?? "" };
}

/** @param {Partial<Address>} changes */
export function addressWith(changes) {
  const fields = Object.entries({ ...readAddress(), ...changes }).filter(([, value]) => value !== "");
  return `#${new URLSearchParams(fields)}`;
}

/**
 * Is always followed by a hashchange event, even if the address stays as it was.
 * @param {string} fragment
 */
export function goToFragment(fragment) {
  const before = location.hash;
  location.hash = fragment;
  if (location.hash === before) dispatchEvent(new Event("hashchange"));
}

/** @param {Partial<Address>} changes */
export const goToAddress = (changes) => goToFragment(addressWith(changes));
