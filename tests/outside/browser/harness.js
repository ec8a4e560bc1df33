import assert from 'node:assert/strict';
import { execFile, spawn } from 'node:child_process';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { after, before } from 'node:test';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { chromium } from 'playwright-core';
import { recordDrawing } from './drawing.js';

const tool = 'artifacts/bin/Mesh.Cli/release/mesh.dll';
const infeasible = 3;
export const key = 'key-of-the-browser-test';
export let http, folder;
let server, grpc, browser;

before(async () => {
  folder = await mkdtemp(join(tmpdir(), 'mesh-'));
  server = spawn('dotnet', [tool, 'serve', '--port', '0', '--http-port', '0'], {
    env: { ...process.env, MESH_ApiKeys: key }, stdio: ['ignore', 'pipe', 'inherit'],
  });
  browser = await chromium.launch({ executablePath: process.env.CHROMIUM, args: ['--disable-gpu', '--disable-quic'] });
  for await (const line of createInterface(server.stdout)) {
    grpc ??= line.match(/listens on (\S+)/)?.[1];
    if ((http = line.match(/REST is at (\S+)/)?.[1])) break;
  }
  assert.ok(http, 'The gateway did not start.');
});

after(async () => {
  server?.kill();
  await browser?.close();
  await rm(folder, { recursive: true });
});

export async function mesh(...args) {
  const env = { ...process.env, MESH_API_KEY: key };
  return (await promisify(execFile)('dotnet', [tool, ...args, '--server', grpc], { env })).stdout;
}

/** Opens a page, and collects what must not happen on it. */
export async function open(url) {
  const page = await browser.newPage();
  const faults = [];
  page.on('console', message => message.type() === 'error' && faults.push(message.text()));
  page.on('pageerror', error => faults.push(error.message));
  page.on('dialog', dialog => { faults.push('a dialog'); dialog.dismiss(); });
  page.on('request', request => request.url().startsWith(url) || faults.push(request.url()));
  await page.addInitScript(recordDrawing);
  await page.goto(url);
  return { page, faults };
}

/** Runs a command on a scenario, and opens its report. `answer` is what the command printed. */
async function openCommand(scenario, command, options) {
  const own = await mkdtemp(join(folder, 'report-'));
  const [input, output] = ['scenario.json', 'report.html'].map(name => join(own, name));
  await writeFile(input, JSON.stringify(scenario));
  const printed = await mesh(...command, input, ...options, '--report', output, '--json')
    .catch(error => error.code === infeasible ? error.stdout : Promise.reject(error));
  return { input, answer: JSON.parse(printed), ...await open(pathToFileURL(output).href) };
}

export const openReport = (scenario, problem = 'plan') => openCommand(scenario, [problem], []);
export const openAdvice = (scenario, question, ...options) => openCommand(scenario, ['advise', question], options);

export function chain(length, nodeAt) {
  const nodes = Array.from({ length }, (_, index) => ({ id: `n${index}`, gateway: index === 0, ...nodeAt(index) }));
  const links = nodes.slice(1).map(({ id }, index) => ({ source: `n${index}`, target: id, capacityMbps: 10 }));
  return { nodes, links };
}
