// One process, so that all tests share a server and a browser.
import './view.test.js';
import './map.test.js';
import './advice.test.js';
