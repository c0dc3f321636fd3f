// The commands that open a page in a new profile, with every outside service turned off.

import { mkdirSync, writeFileSync } from 'node:fs'

export const BROWSERS = {
  chromium: (profile, url) => [
    'chromium',
    ...`--headless --no-sandbox --disable-gpu --no-first-run --disable-background-networking --mute-audio --no-proxy-server
      --disable-component-update --remote-debugging-port=0 --autoplay-policy=no-user-gesture-required`.split(/\s+/),
    `--unsafely-treat-insecure-origin-as-secure=${new URL(url).origin}`,
    `--user-data-dir=${profile}`,
    url
  ],

  firefox(profile, url) {
    const preferences = {
      'dom.securecontext.allowlist': new URL(url).hostname,
      'media.autoplay.default': 0,
      'network.proxy.type': 0,
      'network.captive-portal-service.enabled': false,
      'network.connectivity-service.enabled': false,
      'datareporting.policy.dataSubmissionEnabled': false,
      'browser.startup.homepage_override.mstone': 'ignore'
    }
    const lines = Object.entries(preferences).map(([name, value]) => `user_pref("${name}", ${JSON.stringify(value)});\n`)
    mkdirSync(profile)
    writeFileSync(`${profile}/user.js`, lines.join(''))
    return ['env', `HOME=${profile}`, 'firefox-esr', '--headless', '--no-remote', '--profile', profile, url]
  }
}
