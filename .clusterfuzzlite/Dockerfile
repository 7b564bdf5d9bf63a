FROM gcr.io/oss-fuzz-base/base-builder-rust
COPY . $SRC/shamir-mod
COPY .clusterfuzzlite/build.sh $SRC/
WORKDIR $SRC/shamir-mod
