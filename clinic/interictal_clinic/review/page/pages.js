// Pages of traces from the server. The one after the latest is fetched before it is asked for.

import { get } from "./api.js";

export const withView = (path, view) => `${path}?view=${encodeURIComponent(JSON.stringify(view))}`;

export class Pages {
  #ahead = null;

  constructor(path) {
    this.path = `${path}/traces`;
  }

  async fetch(view) {
    const address = withView(this.path, view);
    const early = this.#ahead?.address === address ? await this.#ahead.page : null;
    return { ...(early ?? (await get(address))), start_s: view.start_s, page_s: view.page_s };
  }

  fetchAhead(view) {
    const address = withView(this.path, view);
    if (this.#ahead?.address !== address) this.#ahead = { address, page: get(address).catch(() => null) };
  }

  forget() {
    this.#ahead = null;
  }
}
