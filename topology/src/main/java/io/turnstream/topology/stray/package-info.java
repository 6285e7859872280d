/**
 * How records find their call's partition, though clients hash keys differently and topics grow.
 */
package io.turnstream.topology.stray;
