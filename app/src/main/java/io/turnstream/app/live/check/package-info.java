/** Whether a deployment can run calls: before it starts, and for its health routes afterwards. */
package io.turnstream.app.live.check;
