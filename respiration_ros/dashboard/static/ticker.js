// Browsers slow a hidden page's timers down to one a minute, but not a worker's.
setInterval(() => postMessage(null), 250);
