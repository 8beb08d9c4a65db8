// The suites run in one process, so that they share a browser and a server.
import "./suites/tools.js";
import "./suites/routes.js";
import "./suites/drawing.js";
import "./suites/versions.js";
import "./suites/trust.js";
import "./suites/upload.js";
