title: A floor under the price
teaches: A price floor and its deadweight loss
intro: >
  Wind farms sell to homes in a competitive market. To support the farms, the government proposes a minimum price,
  but will not itself buy any power.
generators:
  farms: {supply: 20 price - 200, label: the farms}
loads:
  homes: {demand: 1000 - 10 price, label: the homes}
parts:
  - id: a
    ask: Find the price, the quantity traded and each side's surplus in a free market.
    marks: 4
    find: [price, demand, consumer_surplus, profit]
    conclusion: >
      The market trades {{ this[demand] }} MW at {{ this[price] }} $/MWh. The homes have a surplus of {{ this[consumer_surplus] }} $/h.
      The farms have no fixed costs, so their surplus is their profit, {{ this[profit] }} $/h.
    expect: {price: 40, demand: 600, consumer_surplus: 18000, profit: 9000}
  - id: b
    ask: The price may not fall below 50 $/MWh. Who gains, and how much surplus is lost?
    marks: 6
    with: {price_floor: 50}
    compare: a
    find: [demand, consumer_surplus, profit, deadweight_loss, curves]
    conclusion:
      - if: this[profit] > a[profit]
        say: >
          The farms gain {{ this[profit] - a[profit] }} $/h, but the homes lose {{ a[consumer_surplus] - this[consumer_surplus] }} $/h.
          The difference of {{ this[deadweight_loss] }} $/h is the surplus on the {{ a[demand] - this[demand] }} MW that is no longer traded.
    expect: {price: 50, demand: 500, consumer_surplus: 12500, profit: 13750, deadweight_loss: 750}
