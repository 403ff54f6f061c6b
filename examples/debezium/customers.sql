CREATE TABLE customers (
    id serial PRIMARY KEY,
    name text,
    dob date,
    email text,
    phone text,
    notes text
);

INSERT INTO customers (name, dob, email, phone) VALUES
    ('Mara Voss',     '1985-03-14', 'mara.voss@example.org',   '202-555-0101'),
    ('Ilya Brandt',   '1962-07-01', 'ilya.brandt@example.org', '202-555-0146'),
    ('Ilya Brant',    '1962-07-01', 'ilya.brandt@example.org', NULL),
    ('Noor Haddad',   '1991-11-23', 'noor@example.net',        '415-555-0172'),
    ('Tomás Quiroga', '1978-05-09', 'tq78@example.com',        '312-555-0119');
