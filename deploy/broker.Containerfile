# A Kafka broker of one node, for trials. From the top of a checkout, after `mvn -Dquick package`:
#   docker build -f deploy/broker.Containerfile -t weft/broker:0.1.0 .
FROM eclipse-temurin:17-jre
COPY services/broker/target/lib /opt/weft/lib
COPY services/broker/target/weft-broker.jar /opt/weft/
RUN install -d -o 10001 -g 10001 /data
USER 10001:10001
VOLUME /data
EXPOSE 9092
ENTRYPOINT ["java", "-XX:MaxRAMPercentage=50", "-XX:+ExitOnOutOfMemoryError", "-jar", "/opt/weft/weft-broker.jar"]
