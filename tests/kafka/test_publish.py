"""`publish` checks its rows against what the service has, whether or not a worker has read it."""

CRM = "id,name,email\n1,Mara Voss,mara@example.com\n2,Ivo Brandt,ivo@example.com\n"
BILLING = "id,name,email\n1,Tove Lind,tove@example.com\n2,Bo Okafor,bo@example.com\n"


def test_another_systems_file_does_not_replace_the_first(service):
    def publish(content, *flags, code=0):
        return service.run("publish", "-", *flags, input=content, code=code).stderr

    (service.folder / "crm.csv").write_text(CRM)
    service.init(service.folder / "crm.csv")
    publish(CRM)
    assert "--as SOURCE" in publish(BILLING, code=2)
    service.start()
    service.wait()
    assert "--replace" in publish(BILLING, code=2)
    publish(CRM.replace("Voss", "Voss-Lind"))
    publish(BILLING, "--as", "billing")
    assert service.wait()["records"] == 4
