/**
 * What a deployment needs of a Kafka cluster, and whether it has it, at start-up and afterwards.
 */
package io.turnstream.topology.cluster;
