// Runs the extension against stand-ins for VS Code and its client library.
const assert = require('node:assert/strict');
const Module = require('node:module');
const { test } = require('node:test');
const manifest = require('../package.json');

const documentAt = (path, languageId, text) => ({ uri: { scheme: 'file', path, toString: () => `file://${path}` }, languageId, version: 3, getText: () => text });

async function activate({ studies, fails }) {
  const seen = { commands: {}, sent: [], errors: [], tasks: [] };
  const vscode = {
    commands: { registerCommand: (name, run) => { seen.commands[name] = run; } },
    window: { activeTextEditor: { document: documentAt('/a b/grid.hydro', 'hydro') }, showErrorMessage: text => seen.errors.push(text), showQuickPick: async items => items[1] },
    workspace: {
      textDocuments: [documentAt('/a b/plants.csv', 'plaintext', 'x\n1'), documentAt('/a b/notes.md', 'markdown', '')],
      getConfiguration: () => ({ get: () => '/opt/hydro' }),
      saveAll: async () => { seen.saved = true; },
      onDidChangeTextDocument: listener => { seen.change = listener; },
      onDidChangeConfiguration() {}, onDidOpenTextDocument() {}, onDidCloseTextDocument() {},
    },
    tasks: { executeTask: task => seen.tasks.push(task.parts[4].parts) },
    TaskScope: {},
    Task: class { constructor(...parts) { this.parts = parts; } },
    ProcessExecution: class { constructor(...parts) { this.parts = parts; } },
  };
  class LanguageClient {
    constructor(id, name, server) { seen.server = server; }
    onDidChangeState(listener) { this.listener = listener; }
    async start() { if (fails) throw new Error('ENOENT'); this.listener({ newState: this.state = 2 }); }
    sendNotification(...message) { seen.sent.push(message); }
    async sendRequest(method) { assert.equal(method, 'hydro/studies'); return studies; }
  }
  const load = Module._load;
  Module._load = (name, ...rest) => ({ vscode, 'vscode-languageclient/node': { LanguageClient, State: { Running: 2 } } })[name] ?? load(name, ...rest);
  delete require.cache[require.resolve('../extension')];
  await require('../extension').activate({ subscriptions: [] });
  Module._load = load;
  return seen;
}

test('it starts the server, has the commands of its manifest, and tells of unsaved tables', async () => {
  const seen = await activate({});
  seen.change({ document: documentAt('/a b/plants.csv', 'plaintext', 'x\n2') });

  assert.deepEqual(seen.server, { command: '/opt/hydro', args: ['lsp'] });
  assert.deepEqual(Object.keys(seen.commands), manifest.contributes.commands.map(entry => entry.command));
  assert.deepEqual(seen.sent.map(([method]) => method), ['textDocument/didOpen', 'textDocument/didChange']);
  assert.deepEqual(seen.sent[1][1].contentChanges, [{ text: 'x\n2' }]);
});

test('it saves, and runs the chosen study of the main file', async () => {
  const seen = await activate({ studies: ['plan', 'S["x y"]'].map(study => ({ file: '/a b/case.hydro', study })) });
  await seen.commands['hydro.runStudy']();

  assert.ok(seen.saved);
  assert.deepEqual(seen.tasks, [['/opt/hydro', ['run', '/a b/case.hydro', '--study', 'S["x y"]'], { cwd: '/a b' }]]);
});

test('it says so if there is no study, or no program', async () => {
  const empty = await activate({ studies: [] });
  await empty.commands['hydro.runStudy']();

  assert.match(empty.errors[0], /nothing to run/);
  assert.match((await activate({ fails: true })).errors[0], /hydro\.path/);
});
