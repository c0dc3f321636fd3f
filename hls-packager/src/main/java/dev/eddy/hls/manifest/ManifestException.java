package dev.eddy.hls.manifest;

/** Why a manifest is not believed. The message never quotes the manifest. */
public final class ManifestException extends Exception {
  private static final long serialVersionUID = 1;

  ManifestException(String cause) {
    super(cause);
  }
}
