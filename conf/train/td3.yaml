defaults: [ddpg, _self_]

approach: td3
