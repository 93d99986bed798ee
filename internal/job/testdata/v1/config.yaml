timezone: America/Chicago
start_date: 2026-10-01
sources:
  - {name: main, type: forte, base_url: "http://127.0.0.1:1", organization_id: org_300, locations: [loc_100], access_id: unused, secure_key: unused}
ledger: {files: [ledger/*]}
bank: {files: [bank/*], match_text: [MERCH SETTLE], fee_text: [MERCH SETTLE FEES]}
