const { workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

exports.activate = () => {
  const command = workspace.getConfiguration("optc").get("path");
  client = new LanguageClient("optc", "optc", { command, args: ["lsp"] }, { documentSelector: [{ language: "opt" }] });
  return client.start();
};

exports.deactivate = () => client?.stop();
