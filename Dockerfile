FROM python:3.13-slim AS build
RUN python -m venv /opt/coshare
COPY . /source
RUN /opt/coshare/bin/pip install --no-cache-dir "/source[postgresql,dask]"
# coshare looks for code in share/. What is compiled here serves this model of processor only.
RUN NUMBA_CACHE_DIR=/opt/coshare/share /opt/coshare/bin/python -m coshare.analytics.warm_up

FROM python:3.13-slim
COPY --from=build /opt/coshare /opt/coshare
RUN useradd --uid 10001 --create-home --home-dir /data coshare
# The installation is read-only, so code for another processor is kept with the data.
ENV PATH=/opt/coshare/bin:$PATH NUMBA_CACHE_DIR=/data/compiled
USER 10001
WORKDIR /data
VOLUME /data
EXPOSE 8000
ENTRYPOINT ["coshare"]
# On this address the service refuses to start without COSHARE_SERVICE__TOKEN or a sign-in.
CMD ["serve", "--host", "0.0.0.0"]
