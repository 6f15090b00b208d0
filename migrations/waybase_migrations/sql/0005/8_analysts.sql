-- What `waybase db grant` has given to whom, so that `revoke` takes back no more, and later migrations can add to it.

CREATE TABLE waybase_store.analysts (
    role text PRIMARY KEY,
    given text[] NOT NULL  -- as named in held_privileges; what the role already had is not among them
);

-- Each privilege of a kind that an analyst needs, and the role that holds it directly.
CREATE VIEW waybase_store.held_privileges AS
SELECT r.rolname::text AS role, a.privilege_type || ' ON ' || o.object AS privilege
FROM (
    SELECT 'DATABASE', datacl FROM pg_database WHERE datname = current_database()
    UNION ALL
    SELECT 'SCHEMA ' || nspname, nspacl FROM pg_namespace WHERE nspname IN ('waybase', 'waybase_store')
    UNION ALL
    SELECT 'TABLE ' || (pg_identify_object(tableoid, oid, 0)).identity, relacl
    FROM pg_class WHERE relnamespace IN ('waybase'::regnamespace, 'waybase_store'::regnamespace) AND relkind <> 'S'
    UNION ALL
    SELECT 'ROUTINE ' || (pg_identify_object(tableoid, oid, 0)).identity, proacl
    FROM pg_proc WHERE pronamespace = 'waybase'::regnamespace
) AS o (object, acl)
CROSS JOIN aclexplode(o.acl) a
JOIN pg_roles r ON r.oid = a.grantee
WHERE a.privilege_type IN ('CONNECT', 'USAGE', 'SELECT', 'EXECUTE');

-- Revision 0004 kept no record, but gave each analyst default privileges. Those also cover tables that users make in
-- our schemas, so they end here. Whether such a role had CONNECT of its own is unknown, so it keeps that.
DO $$
DECLARE
    analyst record;
BEGIN
    FOR analyst IN
        SELECT DISTINCT r.rolname::text AS role, pg_get_userbyid(d.defaclrole) AS grantor
        FROM pg_default_acl d CROSS JOIN aclexplode(d.defaclacl) a JOIN pg_roles r ON r.oid = a.grantee
        WHERE d.defaclnamespace = 'waybase_store'::regnamespace AND d.defaclobjtype = 'r'
          AND a.privilege_type = 'SELECT' AND r.oid <> d.defaclrole
          AND has_schema_privilege(r.oid, 'waybase_store', 'USAGE')
    LOOP
        INSERT INTO waybase_store.analysts
        SELECT analyst.role, ARRAY(
            SELECT DISTINCT privilege FROM waybase_store.held_privileges
            WHERE role = analyst.role AND privilege <> 'CONNECT ON DATABASE'
        )
        ON CONFLICT DO NOTHING;
        CONTINUE WHEN NOT pg_has_role(analyst.grantor, 'USAGE');
        EXECUTE format($sql$
            ALTER DEFAULT PRIVILEGES FOR ROLE %1$I IN SCHEMA waybase, waybase_store REVOKE SELECT ON TABLES FROM %2$I;
            ALTER DEFAULT PRIVILEGES FOR ROLE %1$I IN SCHEMA waybase REVOKE EXECUTE ON FUNCTIONS FROM %2$I
        $sql$, analyst.grantor, analyst.role);
    END LOOP;
END $$;
