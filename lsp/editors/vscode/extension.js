const path = require('path');
const vscode = require('vscode');
const { LanguageClient, State } = require('vscode-languageclient/node');

let client;

const program = () => vscode.workspace.getConfiguration('hydro').get('path');

// The server reads unsaved tables too, but they are not its to complete or format, so they are outside its selector.
function tellOfTable(event, document) {
  if (client?.state !== State.Running || document.uri.scheme !== 'file' || !/\.(csv|tsv)$/i.test(document.uri.path)) return;
  const textDocument = { uri: document.uri.toString(), version: document.version };
  return client.sendNotification(`textDocument/${event}`, {
    didOpen: () => ({ textDocument: { ...textDocument, languageId: 'csv', text: document.getText() } }),
    didChange: () => ({ textDocument, contentChanges: [{ text: document.getText() }] }),
    didClose: () => ({ textDocument }),
  }[event]());
}

async function start() {
  if (client?.state === State.Running) await client.dispose();
  const documentSelector = ['file', 'untitled'].map(scheme => ({ scheme, language: 'hydro' }));
  client = new LanguageClient('hydro', 'HydroDsl', { command: program(), args: ['lsp'] }, { documentSelector });
  client.onDidChangeState(({ newState }) => {
    if (newState === State.Running) vscode.workspace.textDocuments.forEach(document => tellOfTable('didOpen', document));
  });
  try {
    await client.start();
  } catch (error) {
    vscode.window.showErrorMessage(`Cannot start '${program()} lsp' (${error.message ?? error}). Set hydro.path to the hydro program.`);
  }
}

async function runStudy() {
  const document = vscode.window.activeTextEditor?.document;
  if (document?.languageId !== 'hydro' || document.isUntitled) return vscode.window.showErrorMessage('Open a saved .hydro file first.');
  if (client.state !== State.Running) return vscode.window.showErrorMessage('The language server is not running. Check the setting hydro.path.');

  await vscode.workspace.saveAll(false);
  const studies = await client.sendRequest('hydro/studies', { textDocument: { uri: document.uri.toString() } });
  if (!studies?.length) return vscode.window.showErrorMessage('There is nothing to run: the case has errors, or no study.');
  const choices = studies.map(({ file, study }) => ({ label: study, description: path.basename(file), file }));
  const chosen = choices.length === 1 ? choices[0] : await vscode.window.showQuickPick(choices, { placeHolder: 'The study to run' });
  if (!chosen) return;

  // No shell reads the arguments, so a name or a path may hold anything.
  const run = new vscode.ProcessExecution(program(), ['run', chosen.file, '--study', chosen.label], { cwd: path.dirname(chosen.file) });
  return vscode.tasks.executeTask(new vscode.Task({ type: 'process' }, vscode.TaskScope.Workspace, `run ${chosen.label}`, 'hydro', run, []));
}

exports.activate = context => {
  context.subscriptions.push(
    vscode.commands.registerCommand('hydro.runStudy', runStudy),
    vscode.commands.registerCommand('hydro.restart', start),
    vscode.workspace.onDidChangeConfiguration(change => change.affectsConfiguration('hydro.path') && start()),
    vscode.workspace.onDidOpenTextDocument(document => tellOfTable('didOpen', document)),
    vscode.workspace.onDidChangeTextDocument(({ document }) => tellOfTable('didChange', document)),
    vscode.workspace.onDidCloseTextDocument(document => tellOfTable('didClose', document)));
  return start();
};

exports.deactivate = () => client?.state === State.Running ? client.stop() : undefined;
