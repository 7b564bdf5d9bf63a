import js from "@eslint/js";
import globals from "globals";

const markup = ["innerHTML", "outerHTML", "insertAdjacentHTML", "setHTMLUnsafe"];
const networkAndStorage = [
  "fetch", "XMLHttpRequest", "WebSocket", "EventSource", "RTCPeerConnection", "importScripts", "open",
  "navigator", "location", "history", "localStorage", "sessionStorage", "indexedDB", "caches", "cookieStore",
];

export default [
  js.configs.recommended,
  { rules: { eqeqeq: "error", "no-var": "error", "prefer-const": "error", "no-shadow": "error" } },
  {
    files: ["web/*.js"],
    languageOptions: { sourceType: "script", globals: { ...globals.browser, ...globals.worker } },
    rules: {
      "no-eval": "error",
      "no-console": "error",
      "no-restricted-globals": ["error", ...networkAndStorage],
      "no-restricted-properties": ["error", ...[...markup, "cookie"].map((property) => ({ property }))],
    },
  },
  { files: ["tests/**/*.mjs"], languageOptions: { globals: { ...globals.browser, ...globals.node } } },
];
