# Build it in the unpacked archive: docker build --file deploy/Dockerfile --tag boardwire .
FROM eclipse-temurin:25-jre

RUN useradd --system --uid 7420 --create-home --home-dir /var/lib/boardwire boardwire \
    && chmod 700 /var/lib/boardwire \
    && ln -s /opt/boardwire/bin/boardwire /usr/local/bin/boardwire
COPY bin /opt/boardwire/bin
COPY lib /opt/boardwire/lib

USER 7420
ENV BOARDWIRE_DATA=/var/lib/boardwire BOARDWIRE_HOST=0.0.0.0 BOARDWIRE_LOG_FORMAT=json
VOLUME /var/lib/boardwire
EXPOSE 7420 7421

# The image has no HTTP client, so bash asks. With TLS on the port, give another check.
HEALTHCHECK --start-period=2m --interval=5s CMD ["bash", "-c", "exec 3<>/dev/tcp/127.0.0.1/7421 && printf 'GET /health/ready HTTP/1.1\\r\\nHost: localhost\\r\\n\\r\\n' >&3 && head -n 1 <&3 | grep -q ' 200 '"]

ENTRYPOINT ["boardwire"]
CMD ["serve"]
