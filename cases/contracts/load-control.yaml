title: Is a load-control contract worth signing?
teaches: The value of shifting load, to a retailer and to a household
intro: |
  A retailer sells to a household at a flat {{ tariff }} p/kWh. It offers {{ discount }} p a year off the bill for the right to
  switch off the {{ heater }} kW water heater for {{ hours }} peak hours a year, when the pool price is {{ peak }} p/kWh.
  The water is then heated later, at a pool price of {{ later }} p/kWh.
currency: p
power_unit: kW
parameters: {tariff: 25, discount: 3000, heater: 3, hours: 40, peak: 45, later: 8, nuisance: 15}
parts:
  - id: a
    ask: What does the contract save the retailer in a year?
    marks: 3
    study: formula
    let:
      shifted: {formula: heater * hours, unit: kWh, say: The energy moved out of the peak is the heater's power times the hours}
      saving: {formula: shifted * (peak - later), unit: p, say: "The household pays the same tariff either way, so the retailer saves the gap between the pool prices"}
      gain: {formula: saving - discount, unit: p, say: The retailer keeps what the discount leaves}
    conclusion:
      - if: this[gain] > 0
        say: The contract saves the retailer {{ this[gain] }} p a year, after the discount.
      - say: The discount is at least what the retailer saves, so it should not offer the contract.
    expect: {shifted: 120, saving: 4440, gain: 1440}
  - id: b
    ask: Waiting for hot water costs the household {{ nuisance }} p for each kWh put off. Should it sign, and what is the least discount that it would take?
    marks: 2
    study: formula
    let:
      least: {formula: "nuisance * a[shifted]", unit: p, say: The least discount just makes up for the waiting}
      benefit: {formula: discount - least, unit: p, say: The household should sign if the discount is more than that}
    conclusion:
      - if: this[benefit] > 0
        say: Yes. The household would take any discount above {{ this[least] }} p, and is offered {{ this[benefit] }} p more than that.
      - say: No. The household would need a discount above {{ this[least] }} p.
    expect: {least: 1800, benefit: 1200}
