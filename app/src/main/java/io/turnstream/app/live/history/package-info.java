/** Reads calls back from the topics, for the console and for a gateway that has just started. */
package io.turnstream.app.live.history;
