package dev.eddy.load;

import dev.eddy.gateway.settings.Settings;

/**
 * For tests that count each request at the origin. Their nodes share a few cores with browsers and
 * other tests, and one whose peer has no CPU for a threshold rightly turns to the origin. So the
 * threshold is one that no busy machine reaches; tests in virtual time count copies at the default.
 */
abstract class PatientSiteFixture extends SiteFixture {
  @Override
  Settings settings() {
    return super.settings().with("latency-threshold", "20s");
  }
}
