# Build from the repository's root: docker build -f docker/Dockerfile -t turnstream .

# Any bases with apt will do, if the first has Maven and a JDK, and the second a JRE, of Java 17 or later.
ARG BUILD_IMAGE=maven:3.9-eclipse-temurin-17-noble
ARG RUN_IMAGE=eclipse-temurin:17-jre-noble

# The jars hold native code for both x86-64 and ARM64, so this stage never needs emulating.
FROM --platform=$BUILDPLATFORM $BUILD_IMAGE AS build
# The build takes the published models from their wheels. Ubuntu drops old versions, so none is pinned.
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install --yes --no-install-recommends python3-pip \
    && rm -rf /var/lib/apt/lists/*
WORKDIR /source
COPY . .
RUN --mount=type=cache,target=/root/.m2,sharing=locked \
    --mount=type=cache,target=/root/.cache,sharing=locked \
    mvn --batch-mode --no-transfer-progress -DskipTests package

FROM $RUN_IMAGE
# Whisper needs libgomp1, and the health check curl.
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install --yes --no-install-recommends curl libgomp1 \
    && rm -rf /var/lib/apt/lists/* \
    && groupadd --gid 10001 turnstream \
    && useradd --uid 10001 --gid 10001 --create-home --no-log-init turnstream \
    && install --directory --owner 10001 --group 10001 /home/turnstream/.cache
COPY --from=build /source/app/target/dist/unpacked/turnstream /opt/turnstream
# The saved classes suit only the JVM that saved them, and the image works without any.
RUN /opt/turnstream/bin/turnstream-prepare || true

# The other half of the limit is for the models and the JVM itself. JAVA_OPTS wins over this.
ENV JDK_JAVA_OPTIONS=-XX:MaxRAMPercentage=50
ENV PATH=/opt/turnstream/bin:$PATH
# A number, so that Kubernetes can tell that it is not root.
USER 10001:10001
WORKDIR /home/turnstream
EXPOSE 8080

# Liveness, since some schedulers kill an unhealthy container. The second try is for gateway.tls.keystore.
HEALTHCHECK --interval=10s --timeout=5s --start-period=60s \
    CMD ["sh", "-c", "curl -fs --noproxy '*' http://127.0.0.1:8080/health/live || curl -fsSk --noproxy '*' https://127.0.0.1:8080/health/live || exit 1"]

# The launcher execs the JVM, which is then process 1 and gets SIGTERM itself.
ENTRYPOINT ["turnstream"]
CMD ["serve", "--host", "0.0.0.0"]
