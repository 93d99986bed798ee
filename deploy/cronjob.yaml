# The volume holds config.yaml, the exports, the database and the reports.
# It must be a block volume: SQLite is not safe on NFS.
apiVersion: batch/v1
kind: CronJob
metadata:
  name: tieout
spec:
  schedule: "30 6 * * *"
  timeZone: America/Chicago
  concurrencyPolicy: Forbid
  jobTemplate:
    spec:
      backoffLimit: 3
      template:
        spec:
          restartPolicy: Never
          securityContext:
            runAsNonRoot: true
            fsGroup: 10001
            fsGroupChangePolicy: OnRootMismatch
          containers:
            - name: tieout
              image: tieout:latest # built from deploy/Dockerfile, and pushed to your registry
              args: [run, --log-format, json]
              envFrom:
                - secretRef:
                    name: tieout
              resources:
                requests:
                  memory: 256Mi
              volumeMounts:
                - name: data
                  mountPath: /data
          volumes:
            - name: data
              persistentVolumeClaim:
                claimName: tieout
