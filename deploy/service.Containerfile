# One of the five services. From the top of a checkout, after `mvn -Dquick package`:
#   docker build -f deploy/service.Containerfile --build-arg ROLE=gateway -t weft/gateway:0.1.0 .
FROM eclipse-temurin:17-jre
ARG ROLE
COPY services/${ROLE}/target/quarkus-app /opt/weft
USER 10001:10001
ENV WEFT_LISTEN_HOST=0.0.0.0
EXPOSE 7400 9400
ENTRYPOINT ["java", "-XX:MaxRAMPercentage=70", "-XX:+UseParallelGC", "-XX:+ExitOnOutOfMemoryError", "-jar", "/opt/weft/quarkus-run.jar"]
