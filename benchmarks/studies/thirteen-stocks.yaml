# The comparison of four assessment systems by Miller et al., each with the settings that the study
# gave it for each stock. They are those of ices-eg/wg_MGWG at commit 8a9fe5d, which collected the
# published values of Mohn's rho. thirteen-stocks-variants.yaml has the study's other models.
name: Thirteen stocks, four systems
peels: 7
withheld_years: 3
estimation:
  sam: {}
  a4a: {}
  wham: {}
  asap: {peels: 5}
stocks:
  # SAM and a4a read the Lowestoft files.
  ccgomyt:
    config: ../../tests/cases/sam/ccgomyt.yaml
    estimation: [sam, a4a]
    adjust: {a4a: {config: thirteen-stocks/a4a/ccgomyt.yaml}}
  gbhaddock:
    config: ../../tests/cases/sam/gbhaddock.yaml
    estimation: [sam, a4a]
    adjust: {a4a: {config: thirteen-stocks/a4a/gbhaddock.yaml}}
  gbwinter:
    config: thirteen-stocks/sam/gbwinter.yaml
    estimation: [sam, a4a]
    adjust: {a4a: {config: thirteen-stocks/a4a/gbwinter.yaml}}
  gomcod:
    config: ../../tests/cases/sam/gomcod.yaml
    estimation: [sam, a4a]
    adjust: {a4a: {config: thirteen-stocks/a4a/gomcod.yaml}}
  gomhaddock:
    config: ../../tests/cases/sam/gomhaddock.yaml
    estimation: [sam, a4a]
    adjust: {a4a: {config: thirteen-stocks/a4a/gomhaddock.yaml}}
  iceherring: {config: ../../tests/cases/sam/iceherring.yaml, estimation: [sam]}
  iceherring_a4a: {config: thirteen-stocks/a4a/iceherring.yaml, estimation: [a4a]} # ages to 11+
  nscod:
    config: ../../tests/cases/sam/nscod-2017.yaml
    estimation: [sam, a4a]
    adjust: {a4a: {config: thirteen-stocks/a4a/nscod.yaml}}
  plaice:
    config: ../../tests/cases/sam/plaice.yaml
    estimation: [sam, a4a]
    adjust: {a4a: {config: thirteen-stocks/a4a/plaice.yaml}}
  pollock:
    config: thirteen-stocks/sam/pollock.yaml
    estimation: [sam, a4a]
    adjust: {a4a: {config: thirteen-stocks/a4a/pollock.yaml}}
  snemawinter:
    config: thirteen-stocks/sam/snemawinter.yaml
    estimation: [sam, a4a]
    adjust: {a4a: {config: thirteen-stocks/a4a/snemawinter.yaml}}
  snemayt:
    config: ../../tests/cases/sam/snemayt.yaml
    estimation: [sam, a4a]
    adjust: {a4a: {config: thirteen-stocks/a4a/snemayt.yaml}}
  usatlherring:
    config: ../../tests/cases/sam/usatlherring.yaml
    estimation: [sam, a4a]
    adjust: {a4a: {config: thirteen-stocks/a4a/usatlherring.yaml}}
  whitehake:
    config: ../../tests/cases/sam/whitehake.yaml
    estimation: [sam, a4a]
    adjust: {a4a: {config: thirteen-stocks/a4a/whitehake.yaml}}

  # WHAM and ASAP read ASAP3 files that were made from those.
  ccgomyt_wham: {config: thirteen-stocks/wham/ccgomyt.yaml, estimation: [wham]}
  gbhaddock_wham: {config: thirteen-stocks/wham/gbhaddock.yaml, estimation: [wham]}
  gbwinter_wham: {config: thirteen-stocks/wham/gbwinter.yaml, estimation: [wham]}
  gomcod_wham: {config: thirteen-stocks/wham/gomcod.yaml, estimation: [wham]}
  gomhaddock_wham: {config: thirteen-stocks/wham/gomhaddock.yaml, estimation: [wham]}
  iceherring_wham: {config: thirteen-stocks/wham/iceherring.yaml, estimation: [wham]}
  nscod_wham: {config: thirteen-stocks/wham/nscod.yaml, estimation: [wham]}
  plaice_wham: {config: thirteen-stocks/wham/plaice.yaml, estimation: [wham]}
  pollock_wham: {config: thirteen-stocks/wham/pollock.yaml, estimation: [wham]}
  snemawinter_wham: {config: thirteen-stocks/wham/snemawinter.yaml, estimation: [wham]}
  snemayt_wham: {config: thirteen-stocks/wham/snemayt.yaml, estimation: [wham]}
  usatlherring_wham: {config: thirteen-stocks/wham/usatlherring.yaml, estimation: [wham]}
  whitehake_wham: {config: thirteen-stocks/wham/whitehake.yaml, estimation: [wham]}
  ccgomyt_asap: {config: thirteen-stocks/asap/ccgomyt.yaml, estimation: [asap]}
  gbhaddock_asap: {config: thirteen-stocks/asap/gbhaddock.yaml, estimation: [asap]}
  gbwinter_asap: {config: thirteen-stocks/asap/gbwinter.yaml, estimation: [asap]}
  gomcod_asap: {config: thirteen-stocks/asap/gomcod.yaml, estimation: [asap]}
  gomhaddock_asap: {config: thirteen-stocks/asap/gomhaddock.yaml, estimation: [asap]}
  iceherring_asap: {config: thirteen-stocks/asap/iceherring.yaml, estimation: [asap]}
  nscod_asap: {config: thirteen-stocks/asap/nscod.yaml, estimation: [asap]}
  plaice_asap: {config: thirteen-stocks/asap/plaice.yaml, estimation: [asap]}
  pollock_asap: {config: thirteen-stocks/asap/pollock.yaml, estimation: [asap]}
  snemawinter_asap: {config: thirteen-stocks/asap/snemawinter.yaml, estimation: [asap]}
  snemayt_asap: {config: thirteen-stocks/asap/snemayt.yaml, estimation: [asap]}
  usatlherring_asap: {config: thirteen-stocks/asap/usatlherring.yaml, estimation: [asap]}
  whitehake_asap: {config: thirteen-stocks/asap/whitehake.yaml, estimation: [asap]}
