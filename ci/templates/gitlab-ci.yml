# Copy to .gitlab-ci.yml, and add a nightly pipeline schedule for the fuzzing. This template has not
# been run on GitLab.
#
# It builds dmd-cosim from the checkout. In another project, point `cargo install` at wherever you
# keep dmd-cosim, and set RTL to your own manifest. Unless your controller has the timing of ours in
# every cycle, add `--lockstep transaction` to both commands.
default:
  image: rust:1.95
  before_script:
    - apt-get update && apt-get install --yes python3-pip
    - cargo install --locked --path harness/cli --target-dir target

variables:
  RTL: rtl/dut.toml
  DMD_COSIM_CACHE: $CI_PROJECT_DIR/target/dmd-cosim

.build-cache: &build-cache
  key:
    files: [Cargo.lock]
  paths: [target]

regress:
  rules:
    - if: $CI_PIPELINE_SOURCE != "schedule"
  timeout: 30m
  cache: *build-cache
  script:
    - dmd-cosim regress vectors --rtl "$RTL" --out out
  artifacts:
    when: always
    paths: [out]
    reports:
      junit: out/junit.xml

fuzz:
  rules:
    - if: $CI_PIPELINE_SOURCE == "schedule"
  timeout: 60m
  parallel:
    matrix:
      - DEVICE: [dlp6500, dlp4500]
  cache:
    - *build-cache
    - key: corpus-$DEVICE
      paths: [corpus]
      when: always
  script:
    - >-
      dmd-cosim fuzz --device "$DEVICE" --rtl "$RTL" --time 1800
      --jobs "$(nproc)" --seed "$CI_PIPELINE_IID" --corpus corpus --out out
  artifacts:
    when: always
    paths: [out]
