# Eddy's settings. Every flag of `eddy serve --help` is a key here. After a change:
#   sudo -u eddy eddy serve --config /etc/eddy/eddy.yaml --check && sudo systemctl restart eddy
version: 1
data-dir: /var/lib/eddy

# Required: the HLS server or CDN. http://NODE:8080/a/b.m3u8 stands for ORIGIN/a/b.m3u8.
#origin: https://video.example.com

# Further hosts that playlists and redirects may lead to.
#allow-host: ["*.example.com"]

# Where players connect, and who may. By default only this machine can.
#listen: 0.0.0.0:8080
#allow-client: [10.0.0.0/8, 192.168.0.0/16]

# The dashboard, the API and the metrics. Off loopback they need a token: a long random one.
#admin: 0.0.0.0:8081
#admin-token: replace-this-with-a-long-random-token

# Nodes with the same key share what they fetch, on TCP port 4001. Make it once, and copy it to all:
#   sudo eddy keygen swarm /etc/eddy/swarm.key && sudo chown eddy /etc/eddy/swarm.key
#swarm-key: /etc/eddy/swarm.key
#peer: [/dns4/first.example.com/tcp/4001]
#site: default

#memory-cache: 256MiB
#disk-cache: 10GiB

# Over this block latency, a session turns from its peers to the origin.
#latency-threshold: 250ms

# The service can write only under /var/lib/eddy and /var/log/eddy.
#access-log: /var/log/eddy/access.log
