/* exported Gateway */

/** Calls the gateway that served this page. Paths are relative, so a proxy may put it under any prefix. */
class Gateway {
  #key; #signal;

  constructor(key, signal) {
    this.#key = key;
    this.#signal = signal;
  }

  async call(path, body) {
    return (await this.#post(path, body, 'application/json')).json();
  }

  /** Yields the messages of a stream as they come. */
  async* stream(path, body) {
    const response = await this.#post(path, body, 'application/x-ndjson');
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    let unfinished = '';
    for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
      const lines = chunk.value.split('\n');
      lines[0] = unfinished + lines[0];
      unfinished = lines.pop();
      for (const message of lines.map(line => JSON.parse(line))) {
        if (message.error) throw new Error(message.error.message);
        yield message;
      }
    }
  }

  async #post(path, body, accept) {
    const response = await fetch(path, {
      method: 'POST',
      headers: { accept, ...this.#key && { authorization: `Bearer ${this.#key}` } },
      body: body instanceof FormData ? body : JSON.stringify(body),
      signal: this.#signal,
    });
    if (response.ok) return response;
    if (response.status === 401) throw new Error('The API key is missing or wrong.');
    const status = await response.json().catch(() => ({}));
    throw new Error(status.message ?? `The gateway answered with status ${response.status}.`);
  }
}
